// Gaussian graphical models. It exits with 1 if an answer is not the one that its comment promises.
#include <graphopt/statistics/edge_tests.hpp>
#include <graphopt/statistics/learn_network.hpp>
#include <iostream>
#include <random>

// In a chain 0 - 1 - 2, the ends are independent given the middle.
static bool is_chain(const graphopt::SparseMatrix& precision) {
  return precision.coeff(0, 1) < 0 && precision.coeff(1, 2) < 0 && precision.coeff(0, 2) == 0;
}

// From a covariance matrix: the graphical lasso, and the same with a prior that favours hubs.
static bool solve_for_a_penalty() {
  const graphopt::Matrix cov{{1.0, 0.6, 0.3}, {0.6, 1.0, 0.5}, {0.3, 0.5, 1.0}};
  const graphopt::PrecisionResult lasso = graphopt::graphical_lasso(cov, 0.2);
  const auto hubs = graphopt::scale_free(cov, 0.25, graphopt::sqrt_weights(2));
  return lasso.gap <= 1e-6 && is_chain(lasso.precision) && is_chain(hubs.precision);
}

// From a table: a network by lasso regressions, and a test of each pair.
static bool learn_from_rows() {
  std::mt19937 random(0);
  std::normal_distribution<double> normal;
  graphopt::Matrix rows = graphopt::Matrix::NullaryExpr(500, 3, [&] { return normal(random); });
  rows.col(1) += rows.col(0);
  rows.col(2) += rows.col(1);
  const graphopt::Observations table(rows, {graphopt::CorrelationKind::kSpearman});

  graphopt::LearnOptions options;
  options.method.name = graphopt::Method::kNeighborhood;
  options.method.refit = true;
  options.criterion.gamma = 1;
  std::cout << graphopt::describe(options) << '\n';
  return is_chain(graphopt::learn_network(table, options).network.precision) &&
         graphopt::edge_tests(table).q_value[0] < 0.001;
}

int main() { return solve_for_a_penalty() && learn_from_rows() ? 0 : 1; }
