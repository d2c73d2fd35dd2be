#include <benchmark/benchmark.h>

#include "graphopt/walk/propagate_labels.hpp"
#include "graphopt/walk/random_walker.hpp"
#include "inputs.hpp"

static void random_walker(benchmark::State& state) {
  const auto side = static_cast<int>(state.range(0));
  const std::vector<double> values = noisy_pattern(side);
  std::vector<int> seeds(values.size(), 0);
  for (std::size_t k = 0; k < 40; ++k) seeds[k * 104729 % seeds.size()] = 1 + k % state.range(1);
  const graphopt::Image image{graphopt::Grid({side, side}), values.data()};
  for ([[maybe_unused]] auto step : state) {
    state.counters["iterations"] = graphopt::random_walker(image, seeds.data()).n_iter;
  }
  state.SetItemsProcessed(state.iterations() * side * side);
}
BENCHMARK(random_walker)
    ->ArgNames({"side", "labels"})
    ->ArgsProduct({{64, 256, 1024}, {2, 5}})
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

/// Each of 256 * 256 nodes is joined to five that lie near it.
static graphopt::SparseMatrix random_graph() {
  constexpr int kNodes = 256 * 256;
  std::mt19937 random(0);
  std::vector<Eigen::Triplet<double>> edges;
  edges.reserve(std::size_t{5} * kNodes);
  for (int k = 0; k < 5 * kNodes; ++k)
    edges.emplace_back(k / 5, (k / 5 + 1 + random() % 500) % kNodes, 1);
  graphopt::SparseMatrix weights(kNodes, kNodes);
  weights.setFromTriplets(edges.begin(), edges.end());
  return weights + graphopt::SparseMatrix(weights.transpose());
}

TIME_CALL(walk_on_a_graph, random_graph(), graphopt::random_walker(input, pattern_seeds(256)));
TIME_CALL(propagate_labels, random_graph(), graphopt::propagate_labels(input, pattern_seeds(256)));
