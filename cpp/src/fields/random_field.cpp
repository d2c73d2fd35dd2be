#include "fields/exact.hpp"
#include "fields/fusion.hpp"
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

Labelling minimize_by_moves(const RandomField& given, const MoveOptions& options) {
  using namespace detail;
  require(options.usage_costs.empty(), "label costs need one finite table for all pairs");
  check_stopping(1, options.max_iter);
  Executor executor(options.control);
  const Field field(given);
  Labels start = field.cheapest_labels();
  for (int i = 0; options.init != nullptr && i < field.nodes(); ++i) {
    const int label = options.init[i];
    require(label >= 0 && label < field.labels(), "init is ", label, " for node ", i,
            ", but labels run from 0 to ", field.labels() - 1);
    if (given.unary[Index{i} * field.labels() + label] < kInfinity) start[i] = label;
  }
  const Incidence incidence(field.nodes(), field.edges(), field.ends());
  Fusion fusion(field, incidence, std::move(start), executor);
  Labelling result;
  result.converged = false;
  while (!result.converged && result.n_iter < options.max_iter) {
    result.converged = true;
    for (int a = 0; a < field.labels(); ++a) {
      const auto make = [&](const auto& move) {
        result.converged = !fusion.fuse_by(move) && result.converged;
      };
      if (options.move == Move::kExpansion) make([a](int /*label*/) { return a; });
      // Offering each node the other label repels at their borders, but roof duality undoes that.
      for (int b = 0; options.move == Move::kSwap && b < a; ++b)
        make([a, b](int label) { return label == a ? b : label == b ? a : label; });
    }
    executor.report({"moves", ++result.n_iter, 0});
  }
  result.labels = fusion.labels();
  result.energy = field.true_energy(result.labels);
  if (!result.converged) result.stop_reason = StopReason::kMaxIter;
  return result;
}

}  // namespace graphopt
