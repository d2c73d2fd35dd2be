#include "fields/exact.hpp"
#include "fields/methods.hpp"
#include "flow/layouts/grid_pairs.hpp"

namespace graphopt {
namespace detail {
namespace {

BoundedLabelling by_best_method(const Field& field, const EnergyOptions& options,
                                Executor& executor) {
  constexpr int kMostEnumerated = 12;  // nodes
  const auto exactly = [&](Labels labels, EnergyMethod method) {
    return BoundedLabelling{std::move(labels), 0, 0, std::vector<std::uint8_t>(field.nodes(), 1),
                            method};
  };
  if (field.labels() == 2) return minimize_two_labels(field, options, executor);
  if (field.nodes() <= kMostEnumerated || field.labels() == 1) {
    if (auto labels = minimize_by_enumeration(field, {field.nodes(), field.edges(), field.ends()}))
      return exactly(std::move(*labels), EnergyMethod::kEnumeration);
  }
  if (auto labels = minimize_by_layers(field, executor))
    return exactly(std::move(*labels), EnergyMethod::kLayeredCut);
  return minimize_many_labels(field, options, executor);
}

/// Beside a huge finite cost the others may be rounded away, and then little can be claimed.
void settle_claims(const Field& field, BoundedLabelling& found) {
  constexpr double kNegligible = 1e-7;  // of the energy
  const bool is_exact =
      std::find(found.proven.begin(), found.proven.end(), 0) == found.proven.end();
  if (is_exact) found.lower_bound = field.energy(found.labels);
  const bool is_sharp =
      field.rounding() <= kNegligible * (std::abs(found.energy) + found.energy - field.floor()) ||
      (field.is_whole() && field.rounding() < 0.25);
  const bool is_optimal = found.energy <= field.floor() ||
                          (is_sharp && (is_exact || meets(field, found.energy, found.lower_bound)));
  found.lower_bound = is_optimal ? found.energy : safe_bound(field, found.lower_bound);
  if (is_optimal || !is_sharp) found.proven.assign(field.nodes(), is_optimal ? 1 : 0);
}

}  // namespace
}  // namespace detail

std::vector<int> grid_pairs(const Grid& grid) { return detail::pairs_of(grid); }

BoundedLabelling minimize_energy(const RandomField& given, const EnergyOptions& options) {
  using namespace detail;
  require(options.tol >= 0, "tol cannot be negative or NaN, but is ", options.tol);
  require(options.time_limit >= 0, "time_limit cannot be negative or NaN, but is ",
          options.time_limit);
  Executor executor(options.control);
  const Field field(given);
  BoundedLabelling found = by_best_method(field, options, executor);
  found.energy = field.true_energy(found.labels);
  settle_claims(field, found);
  require(found.energy < kInfinity || found.lower_bound <= field.ceiling(),
          "every labelling has an infinite cost, so the constraints contradict each other");
  return found;
}

}  // namespace graphopt
