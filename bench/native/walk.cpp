#include <benchmark/benchmark.h>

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
