#include <benchmark/benchmark.h>

#include "graphopt/regression/correlation.hpp"
#include "graphopt/regression/isee.hpp"
#include "inputs.hpp"

static void regress_columns(benchmark::State& state) {
  const graphopt::Matrix columns = modular_data(200, state.range(0));
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(graphopt::regress_columns(columns, 0.2, 0, columns.cols()));
  }
}
BENCHMARK(regress_columns)->Arg(1000)->UseRealTime()->Unit(benchmark::kMillisecond);

static void isee(benchmark::State& state) {
  const graphopt::Matrix columns = modular_data(200, state.range(0));
  for ([[maybe_unused]] auto step : state) benchmark::DoNotOptimize(graphopt::isee(columns));
}
BENCHMARK(isee)->Arg(1000)->UseRealTime()->Unit(benchmark::kMillisecond);
