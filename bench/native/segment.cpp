#include "graphopt/segment/segment.hpp"

#include <benchmark/benchmark.h>

#include "inputs.hpp"

static void segment_from_a_box(benchmark::State& state) {
  const auto side = static_cast<int>(state.range(0));
  const std::vector<double> values = noisy_pattern(side);
  const graphopt::Image image{graphopt::Grid({side, side}), values.data()};
  graphopt::SegmentOptions options;
  options.box = {{0, side / 8, side / 8}, {1, side - side / 8, side - side / 8}};
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(graphopt::segment(image, nullptr, options));
  }
  state.SetItemsProcessed(state.iterations() * side * side);
}
BENCHMARK(segment_from_a_box)->Arg(256)->Arg(1024)->UseRealTime()->Unit(benchmark::kMillisecond);
