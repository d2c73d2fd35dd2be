#include "segment/potts.hpp"

#include "graphopt/flow/energy.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {

std::vector<Step> neighbourhood_of(const Raster& raster, double smoothing) {
  std::vector<Step> steps;
  for (int code = 0; code < 27; ++code) {
    const Place offset{code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1};
    int moves = 0;
    double square = 0;
    for (int axis = 0; axis < 3; ++axis) {
      moves += offset[axis] == 0 ? 0 : raster.shape[axis] > 1 ? 1 : 3;
      square += std::pow(offset[axis] * raster.spacing[axis], 2);
    }
    if (moves == 1 || (moves == 2 && raster.axes() == 2))
      steps.push_back({offset, smoothing / std::sqrt(square)});
  }
  return steps;
}

void add_pair_terms(const Raster& raster, const std::vector<Step>& steps, double contrast_rate,
                    const std::vector<int>& nodes, const std::vector<int>& labels, const Place& at,
                    BandEnergy& energy) {
  const Index pixel = raster.index(at), n_labels = length(energy.unary) / length(energy.pixels);
  const int node = nodes[pixel];
  const auto rate = static_cast<float>(contrast_rate);
  for (const Step& step : steps) {
    if (!contains({{}, raster.shape}, at + step.offset)) continue;
    const Index other = raster.index(at + step.offset);
    if (nodes[other] > node || !raster.includes(other)) continue;
    const double weight =
        step.weight * (tuning::kEdgeFloor + std::exp(-rate * raster.step(pixel, other)));
    if (nodes[other] >= 0) {
      energy.pairs.push_back(nodes[other]);
      energy.pairs.push_back(node);
      energy.weights.push_back(weight);
      continue;
    }
    for (int label = 0; label < n_labels; ++label)
      energy.unary[node * n_labels + label] += weight * (label + 1 != labels[other]);
  }
}

std::vector<int> minimize_potts(BandEnergy& energy, int labels, Executor& executor) {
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
    tables[end / 2 * 4 + 1 + end % 2] = energy.weights[end / 2];
  const auto found = minimize_binary(pairs, energy.unary.data(), tables.data(), executor.nested());
  energy.value = found.energy;
  return {found.labels.begin(), found.labels.end()};
}

}  // namespace graphopt::detail
