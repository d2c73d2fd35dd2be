#include "base/dense.hpp"
#include "graphopt/precision/graphical_lasso.hpp"
#include "graphopt/precision/quadratic.hpp"
#include "graphopt/precision/scale_free.hpp"
#include "precision/certificate/certificate.hpp"
#include "precision/solvers/glasso/sweeper.hpp"
#include "precision/solvers/pglasso.hpp"
#include "testing.hpp"

using namespace graphopt;
using namespace graphopt::detail;

/// How far P is from the optimality conditions.
static double stationarity_error(const Matrix& cov, double alpha, const PrecisionResult& result) {
  const Matrix precision = result.precision;
  const Matrix slack = result.covariance() - cov;
  double error = slack.diagonal().cwiseAbs().maxCoeff();
  for (Index j = 0; j < cov.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      const double wall = std::copysign(alpha, precision(i, j));
      error = std::max(error, precision(i, j) == 0 ? std::abs(slack(i, j)) - alpha
                                                   : std::abs(slack(i, j) - wall));
    }
  }
  return error;
}

TEST(every_solver_meets_the_optimality_conditions) {
  const Matrix cov = testing::sample_covariance(10, 14, 1);
  for (const std::string& solver : glasso_solvers()) {
    GlassoOptions options;
    options.solver = solver;
    options.tol = 1e-8;
    const PrecisionResult result = graphical_lasso(cov, 0.2, options);
    CHECK(result.converged);
    CHECK(stationarity_error(cov, 0.2, result) < 1e-3);
  }
}

TEST(threads_do_not_change_a_large_component) {
  const Matrix cov = testing::sample_covariance(60, 150, 2);
  GlassoOptions options;
  options.control.n_threads = 1;
  const PrecisionResult alone = graphical_lasso(cov, 0.22, options);
  options.control.n_threads = 3;
  CHECK(Matrix(graphical_lasso(cov, 0.22, options).precision) == Matrix(alone.precision));
  CHECK(stationarity_error(cov, 0.22, alone) < 5e-3);
}

TEST(the_sparse_route_meets_the_optimality_conditions) {
  Matrix data = testing::noise(200, 300, 5);
  for (Index j = 1; j < data.cols(); ++j) data.col(j) += 0.6 * data.col(j - 1);
  data.colwise().normalize();
  const Matrix cov = data.transpose() * data;
  GlassoOptions options;
  options.route = Route::kSparse;
  options.tol = 1e-9;
  const PrecisionResult result = graphical_lasso(cov, 0.25, options);
  CHECK(result.converged);
  CHECK(stationarity_error(cov, 0.25, result) < 1e-3);
}

TEST(both_solvers_of_the_prior_agree) {
  const Matrix cov = testing::sample_covariance(50, 80, 6);
  const Vector weights = Vector::LinSpaced(80, 1, 80).cwiseInverse().array() + 0.5;
  const PrecisionResult swept = scale_free(cov, 0.3, weights);
  CHECK(swept.converged && swept.precision.nonZeros() > 200);
  CHECK(std::abs(swept.objective() -
                 scale_free(cov, 0.3, weights, {}, PriorSolver::kAdmm).objective()) < 80e-6);
}

TEST(a_path_matches_cold_solves) {
  const Matrix cov = testing::sample_covariance(40, 70, 3);
  for (const PrecisionResult& result : graphical_lasso_path(cov, default_alphas(cov, 9, 0.3))) {
    CHECK(std::abs(result.objective() - graphical_lasso(cov, result.alpha).objective()) < 70e-6);
  }
}

TEST(the_residual_certificate_bounds_the_true_gap_after_every_sweep) {
  const Matrix cov = testing::sample_covariance(50, 90, 4);
  const MatrixView view(cov);
  GlassoOptions tight;
  tight.tol = 1e-12;
  const double optimum =
      graphical_lasso(cov, 0.2, tight).objective() - cov.diagonal().array().log().sum();
  Executor executor({});
  const Covariance checked(view, tight.names, 0.2, nullptr, executor);
  const Component component(checked, {0.2}, checked.components()[0]);
  CHECK(component.size() == 90);
  const Box<float> box(component, executor);
  Sweeper<float> sweeper(box, executor);
  Certificate proof;
  for (int sweep = 0; sweep < 8; ++sweep) {
    sweeper.sweep(sweep == 0 ? Pace::kGrow : Pace::kQuick);
    const SparseMatrix precision = sweeper.precision();
    proof = certify_by_residual(component, box, precision, sweeper.w(), 1e-6, executor);
    CHECK((certify_densely(component, precision).objective - optimum) / 90 <= proof.bound + 1e-13);
  }
  CHECK(proof.gap() < 1e-6);
}

TEST(the_graphical_lasso_checks_its_input) {
  Matrix cov = Matrix::Ones(3, 3);
  CHECK_THROWS(Unbounded, graphical_lasso(cov, 0.0));
  CHECK_THROWS(InvalidInput, graphical_lasso(cov, -1.0));
  CHECK_THROWS(InvalidInput, graphical_lasso(cov.topRows(2), 0.1));
  cov(0, 1) = 0.5;
  CHECK_THROWS(InvalidInput, graphical_lasso(cov, 0.1));
}

TEST(each_primal_sweep_lowers_the_objective_and_keeps_the_inverse) {
  const Matrix cov = testing::sample_covariance(8, 20, 5);
  const MatrixView view(cov);
  const std::vector<std::string> no_names;
  Executor executor({});
  const Covariance checked(view, no_names, 0.1, nullptr, executor);
  const Component component(checked, {0.1}, checked.components()[0]);
  PrimalSweeper sweeper(component, Matrix::Identity(20, 20), executor);
  double objective = 20;
  for (int sweep = 0; sweep < 25; ++sweep) {
    sweeper.sweep(sweep % 2 * 0.8);
    const Matrix& precision = sweeper.precision();
    const double now =
        component.trace_and_penalty(precision.sparseView()) - log_determinant(precision);
    CHECK(now <= objective + 1e-12);  // and so finite, which takes a positive definite matrix
    CHECK(Matrix(precision * sweeper.inverse()).isIdentity(1e-9));
    objective = now;
  }
}

TEST(the_variants_meet_the_graphical_lasso_in_their_limits) {
  const Matrix cov = testing::sample_covariance(30, 9, 6);
  const PrecisionResult plain = graphical_lasso(cov, 0.1);
  const Matrix expected = plain.precision;
  const auto is_same = [&](const SparseMatrix& precision) {
    return Matrix(precision).isApprox(expected, 5e-3);
  };
  GlassoOptions singletons;
  singletons.groups = {0, 1, 2, 3, 4, 5, 6, 7, 8};
  CHECK(is_same(graphical_lasso(cov, 0.1, singletons).precision));
  CHECK(is_same(
      graphical_lasso_with_budget(cov, expected.cwiseAbs().sum() - expected.trace()).precision));
  CHECK(is_same(scale_free(cov, 0.1, Vector::Ones(8)).precision));
  CHECK(is_same(reweighted_l1(cov, 1e3, {1e4, 0.0}).precision));
  CHECK(Matrix(quadratic_graphical_lasso(cov, 0).precision * cov).isIdentity(1e-2));
}

TEST(the_prox_methods_agree) {
  const Matrix z = testing::sample_covariance(5, 70, 7);
  const Vector weights = 0.8 * sqrt_weights(69);
  ProxOptions options;
  options.control.n_threads = 3;
  const ProxResult dual = degree_prox(z, weights, options);
  CHECK(dual.converged && degree_penalty(dual.x, weights) > 0);
  options.max_iter = 40;
  for (const ProxMethod method : {ProxMethod::kMinimumNorm, ProxMethod::kSubgradient}) {
    options.method = method;
    const ProxResult other = degree_prox(z, weights, options);
    CHECK((other.x - dual.x).squaredNorm() <= 2 * other.gap + 1e-6);
  }
}
