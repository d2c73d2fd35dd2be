#include <benchmark/benchmark.h>

#include "graphopt/precision/graphical_lasso.hpp"
#include "graphopt/precision/joint.hpp"
#include "graphopt/precision/latent.hpp"
#include "graphopt/precision/quadratic.hpp"
#include "graphopt/precision/scale_free.hpp"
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

/// Of a long chain, whose inverse decays as the sparse route needs.
static graphopt::Matrix chain_correlation(Eigen::Index size) {
  return graphopt::Matrix::NullaryExpr(
      size, size, [](Eigen::Index i, Eigen::Index j) { return std::pow(0.5, std::abs(i - j)); });
}

static graphopt::PrecisionResult by_route(const graphopt::Matrix& cov, graphopt::Route route) {
  graphopt::GlassoOptions options;
  options.route = route;
  return graphopt::graphical_lasso(cov, 0.2, options);
}

static graphopt::JointResult jointly(const graphopt::Matrix& rows, graphopt::Tie tie) {
  const graphopt::Matrix first = 2 * rows.topRows(200).transpose() * rows.topRows(200);
  const graphopt::Matrix second = 2 * rows.bottomRows(200).transpose() * rows.bottomRows(200);
  graphopt::JointOptions options;
  options.tie = tie;
  return graphopt::joint_graphical_lasso({first, second}, 0.2, 0.05, options);
}

TIME_CALL(sparse_route, chain_correlation(3000), by_route(input, graphopt::Route::kSparse));
TIME_CALL(dense_route, chain_correlation(3000), by_route(input, graphopt::Route::kDense));
TIME_CALL(joint_group, modular_data(400, 200), jointly(input, graphopt::Tie::kGroup));
TIME_CALL(joint_fused, modular_data(400, 200), jointly(input, graphopt::Tie::kFused));
TIME_CALL(latent, modular_correlation(200), graphopt::latent_graphical_lasso(input, 0.1, 1));
TIME_CALL(scale_free, modular_correlation(300),
          graphopt::scale_free(input, 0.3, graphopt::sqrt_weights(299)));
TIME_CALL(reweighted_l1, modular_correlation(300), graphopt::reweighted_l1(input, 0.3));
TIME_CALL(quadratic, modular_correlation(50), graphopt::quadratic_graphical_lasso(input, 0.2));
TIME_CALL(budget, modular_correlation(200), graphopt::graphical_lasso_with_budget(input, 100));
