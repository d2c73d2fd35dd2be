#include <benchmark/benchmark.h>

#include <numeric>

#include "base/byte_columns.hpp"
#include "base/executor.hpp"
#include "base/memory.hpp"
#include "base/vector_kernels.hpp"
#include "graphopt/base/config.hpp"

static void combine_columns(benchmark::State& state) {
  const std::vector<std::string> sets = graphopt::available_vector_kernels();
  if (state.range(0) >= graphopt::detail::length(sets)) {
    state.SkipWithError("this processor lacks these kernels");
    return;
  }
  graphopt::use_vector_kernels(sets[state.range(0)]);
  state.SetLabel(sets[state.range(0)]);
  constexpr int kRows = 512;
  constexpr int kColumns = 48;
  graphopt::detail::Buffer<float> matrix(long{kRows} * kColumns, 0.5F);
  graphopt::detail::Buffer<float> out(kRows);
  std::vector<int> columns(kColumns);
  std::iota(columns.begin(), columns.end(), 0);
  for ([[maybe_unused]] auto step : state) {
    graphopt::detail::vector_kernels<float>().combine(kRows, matrix.data(), kRows, kColumns,
                                                      columns.data(), matrix.data(), out.data());
  }
  state.SetItemsProcessed(state.iterations() * matrix.size());
  graphopt::use_vector_kernels(sets.back());
}
BENCHMARK(combine_columns)->DenseRange(0, 2);

static void byte_products(benchmark::State& state) {
  using namespace graphopt::detail;
  constexpr int kRows = 500;
  if (!ByteColumns::suit(kRows)) {
    state.SkipWithError("this processor lacks these instructions");
    return;
  }
  Executor executor({});
  const ByteColumns bytes(graphopt::Matrix::Random(kRows, Index{3} * kPad).colwise().normalized(),
                          executor);
  for ([[maybe_unused]] auto step : state) benchmark::DoNotOptimize(bytes.bounds(0, 2));
  state.SetItemsProcessed(state.iterations() * 2 * kPad * kPad * kRows);
}
BENCHMARK(byte_products);

static void start_a_parallel_loop(benchmark::State& state) {
  graphopt::detail::Executor executor({});
  for ([[maybe_unused]] auto step : state) {
    executor.for_each(8, [](auto item, int /*thread*/) { benchmark::DoNotOptimize(item); });
  }
}
BENCHMARK(start_a_parallel_loop)->UseRealTime();
