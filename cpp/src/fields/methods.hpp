// The two inexact methods. Their bounds do not yet allow for rounding, and their energies are
// unset.
#pragma once

#include "fields/field.hpp"

namespace graphopt::detail {

/// The costs that one run of annealing may look at: a few hundredths of a second.
constexpr double kAnnealingWork = 5e6;

BoundedLabelling minimize_two_labels(const Field& field, const EnergyOptions& options,
                                     Executor& executor);
BoundedLabelling minimize_many_labels(const Field& field, const EnergyOptions& options,
                                      Executor& executor);

/// Less any rounding, and raised to an integer if all costs are integers.
inline double safe_bound(const Field& field, double bound) {
  const double safe = std::max(bound, field.floor()) - field.rounding();
  return field.is_whole() ? std::ceil(safe) : safe;
}

/// Whether the two differ only by rounding.
inline bool meets(const Field& field, double energy, double bound) {
  return energy <= safe_bound(field, bound) + 2 * field.rounding();
}

}  // namespace graphopt::detail
