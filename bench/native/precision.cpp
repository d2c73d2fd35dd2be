#include <benchmark/benchmark.h>

#include "graphopt/precision/graphical_lasso.hpp"
#include "graphopt/prior/degree_prior.hpp"
#include "inputs.hpp"

static void graphical_lasso(benchmark::State& state) {
  const graphopt::Matrix cov = modular_correlation(state.range(0));
  graphopt::GlassoOptions options;
  options.control.n_threads = static_cast<int>(state.range(1));
  for ([[maybe_unused]] auto step : state) {
    state.counters["gap"] = graphopt::graphical_lasso(cov, 0.2, options).gap;
  }
}
BENCHMARK(graphical_lasso)
    ->ArgNames({"p", "threads"})
    ->ArgsProduct({{100, 500, 2000}, {1, 2}})
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

static void small_graphical_lasso(benchmark::State& state) {
  const graphopt::Matrix cov =
      modular_correlation(100).topLeftCorner(state.range(0), state.range(0));
  for ([[maybe_unused]] auto step : state) {
    state.counters["sweeps"] = graphopt::graphical_lasso(cov, 0.05).n_iter;
  }
}
BENCHMARK(small_graphical_lasso)->Arg(25)->Arg(50)->Arg(96)->Unit(benchmark::kMicrosecond);

static void graphical_lasso_path(benchmark::State& state) {
  const graphopt::Matrix cov = modular_correlation(500);
  const std::vector<double> alphas = graphopt::default_alphas(cov, 20, 0.2);
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(graphopt::graphical_lasso_path(cov, alphas));
  }
}
BENCHMARK(graphical_lasso_path)->UseRealTime()->Unit(benchmark::kMillisecond);

static void each_solver(benchmark::State& state) {
  const graphopt::Matrix cov = modular_correlation(50);
  graphopt::GlassoOptions options;
  options.solver = graphopt::glasso_solvers().at(state.range(0));
  state.SetLabel(options.solver);
  for ([[maybe_unused]] auto step : state) {
    state.counters["iterations"] = graphopt::graphical_lasso(cov, 0.1, options).n_iter;
  }
}
BENCHMARK(each_solver)->DenseRange(1, 7)->UseRealTime()->Unit(benchmark::kMillisecond);

static void degree_prox(benchmark::State& state) {
  const graphopt::Matrix z = modular_correlation(state.range(0));
  const graphopt::Vector weights = 0.5 * graphopt::sqrt_weights(state.range(0));
  for ([[maybe_unused]] auto step : state) {
    state.counters["iterations"] = graphopt::degree_prox(z, weights).n_iter;
  }
}
BENCHMARK(degree_prox)->Arg(100)->Arg(500)->UseRealTime()->Unit(benchmark::kMillisecond);
