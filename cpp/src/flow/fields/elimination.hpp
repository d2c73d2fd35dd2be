// Variable elimination (Bertelè and Brioschi, 1972): each node in turn gives way to a table of its
// least cost for all the labels of its later neighbours.
#pragma once

#include "flow/fields/elimination_order.hpp"

namespace graphopt::detail {

/// The work that is spent on an exact answer: about a second's.
constexpr double kMostEliminationWork = 1e9;

struct Eliminated {
  Labels labels;
  double lower_bound;  ///< it allows for rounding, even where huge costs cancel
};

Eliminated minimize_by_elimination(const Field& field, const Incidence& incidence,
                                   const EliminationOrder& order, Executor& executor);

}  // namespace graphopt::detail
