#include "base/dense.hpp"
#include "graphopt/precision/graphical_lasso.hpp"
#include "precision/certificate.hpp"
#include "precision/glasso/sweeper.hpp"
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
