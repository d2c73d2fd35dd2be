#include "segment/potts.hpp"

#include "graphopt/flow/energy.hpp"

namespace graphopt::detail {

std::vector<int> minimize_potts(BandEnergy& energy, int labels, Executor& executor,
                                const std::vector<double>& one_way) {
  const PairList pairs{length(energy.unary) / labels, length(energy.weights), energy.pairs.data()};
  if (pairs.nodes == 0) return {};
  if (labels != 2) {
    MoveOptions options;
    options.control = executor.nested();
    Labelling found =
        minimize_by_moves(pairs, energy.weights.data(), {labels, energy.unary.data()}, options);
    energy.value = found.energy;
    energy.is_minimum = labels == 1;
    return std::move(found.labels);
  }
  std::vector<double> tables(4 * pairs.count);
  for (Index end = 0; end < 2 * pairs.count; ++end)
    tables[end / 2 * 4 + 1 + end % 2] =
        energy.weights[end / 2] + (one_way.empty() ? 0 : one_way[end]);
  const auto found = minimize_binary(pairs, energy.unary.data(), tables.data(), executor.nested());
  energy.value = found.energy;
  return {found.labels.begin(), found.labels.end()};
}

}  // namespace graphopt::detail
