#include "graphopt/segment/segment.hpp"

#include <benchmark/benchmark.h>

#include "graphopt/flow/graph_cut.hpp"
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

static graphopt::CutOut in_mode(const std::vector<double>& values, graphopt::SegmentMode mode) {
  graphopt::SegmentOptions options;
  options.mode = mode;
  return graphopt::segment({graphopt::Grid({512, 512}), values}, pattern_seeds(512), options);
}

TIME_CALL(segment_by_default, noisy_pattern(512), in_mode(input, graphopt::SegmentMode::kAuto));
TIME_CALL(segment_objects, noisy_pattern(512), in_mode(input, graphopt::SegmentMode::kObjects));
TIME_CALL(segment_tissue, noisy_pattern(512), in_mode(input, graphopt::SegmentMode::kTissue));
TIME_CALL(segment_instances, noisy_pattern(512), in_mode(input, graphopt::SegmentMode::kInstances));
TIME_CALL(graph_cut, noisy_pattern(512),
          graphopt::graph_cut({graphopt::Grid({512, 512}), input}, pattern_seeds(512)));
