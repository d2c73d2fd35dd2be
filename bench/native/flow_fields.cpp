#include <benchmark/benchmark.h>

#include "graphopt/flow/parametric_cut.hpp"
#include "graphopt/flow/random_field.hpp"
#include "graphopt/flow/select_edges.hpp"
#include "graphopt/flow/total_variation.hpp"
#include "inputs.hpp"

/// The levels of a noisy pattern, with a truncated quadratic between neighbours.
struct LevelProblem {
  static constexpr int kSide = 256;

  explicit LevelProblem(int count)
      : labels(count), ends(graphopt::grid_pairs(graphopt::Grid({kSide, kSide}))) {
    for (const double value : noisy_pattern(kSide))
      for (int a = 0; a < labels; ++a) unary.push_back(std::abs(a - (labels - 1) * value));
    for (int a = 0; a < labels; ++a)
      for (int b = 0; b < labels; ++b) table.push_back(0.2 * std::min((a - b) * (a - b), 4));
    for (std::size_t e = 0; e < ends.size() / 2; ++e)
      weights.push_back(labels == 2 && e % 11 == 0 ? -1 : 1);
  }
  graphopt::PairList pairs() const {
    return {kSide * kSide, static_cast<std::ptrdiff_t>(weights.size()), ends.data()};
  }

  int labels;
  std::vector<int> ends;
  std::vector<double> unary, table, weights;
};

/// Two labels take roof duality, and more take messages and fusion moves.
static void minimize_energy(benchmark::State& state) {
  const LevelProblem problem(static_cast<int>(state.range(0)));
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(
        graphopt::minimize_energy({problem.pairs(), problem.labels, problem.unary.data(),
                                   problem.table.data(), false, problem.weights.data()}));
  }
}
BENCHMARK(minimize_energy)
    ->ArgName("labels")
    ->Arg(2)
    ->Arg(12)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

static void alpha_beta_swap(benchmark::State& state) {
  const LevelProblem problem(12);
  graphopt::MoveOptions options;
  options.move = graphopt::Move::kSwap;
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(graphopt::minimize_by_moves(
        problem.pairs(), problem.weights.data(),
        {problem.labels, problem.unary.data(), problem.table.data()}, options));
  }
}
BENCHMARK(alpha_beta_swap)->UseRealTime()->Unit(benchmark::kMillisecond);

static void total_variation(benchmark::State& state) {
  const std::vector<double> image = noisy_pattern(512), weights(image.size(), 0.1);
  const graphopt::Grid grid({state.range(0), 512 * 512 / state.range(0)});
  for ([[maybe_unused]] auto step : state)
    benchmark::DoNotOptimize(
        graphopt::total_variation(grid, {weights.data(), weights.data()}, {image.data()}));
  state.SetItemsProcessed(state.iterations() * grid.size());
}
BENCHMARK(total_variation)
    ->ArgName("rows")
    ->Arg(1)
    ->Arg(512)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

static void parametric_cut(benchmark::State& state) {
  const std::vector<double> image = noisy_pattern(256), tenths(image.size(), 0.1);
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(graphopt::parametric_cut(
        graphopt::Grid({256, 256}), {image.data(), tenths.data(), nullptr, tenths.data()},
        {tenths.data(), tenths.data()}));
  }
}
BENCHMARK(parametric_cut)->UseRealTime()->Unit(benchmark::kMillisecond);

static auto cut_two_levels(const LevelProblem& problem) {
  std::vector<double> tables(4 * problem.weights.size());
  for (std::size_t k = 0; k < tables.size(); ++k) tables[k] = problem.table[k % 4];
  return graphopt::minimize_binary<double>(problem.pairs(), problem.unary, tables);
}

TIME_CALL(minimize_binary, LevelProblem(2), cut_two_levels(input));
TIME_CALL(select_edges, modular_correlation(1000), graphopt::select_best_edges(input, 5000));
