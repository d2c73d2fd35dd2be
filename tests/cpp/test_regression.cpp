#include "graphopt/base/errors.hpp"
#include "graphopt/regression/correlation.hpp"
#include "graphopt/regression/isee.hpp"
#include "testing.hpp"

using namespace graphopt;

static Matrix chain_data(int rows, int cols) {
  Matrix data = testing::noise(rows, cols, 0);
  for (int j = 1; j < cols; ++j) data.col(j) += 0.6 * data.col(j - 1);
  return data;
}

TEST(regression_methods_find_a_chain) {
  const Matrix columns = standardize(chain_data(400, 31)).columns;
  const SparseMatrix graph =
      neighborhood_graph(regress_columns(columns, 0.3, 0, 31).coefficients, EdgeRule::kAnd);
  IseeOptions options;
  options.control.n_threads = 3;
  const SparseMatrix precision = isee(columns, options).precision;
  for (int j = 1; j < 31; ++j) CHECK(graph.coeff(j, j - 1) > 0 && precision.coeff(j, j - 1) < 0);
  CHECK(graph.nonZeros() == 60 && precision.nonZeros() < 110);
  CHECK_THROWS(InvalidInput, isee(2 * columns));
}

TEST(screening_agrees_with_the_whole_matrix) {
  const Matrix columns = standardize(chain_data(12, 1100)).columns;
  Matrix products = column_products(columns).cwiseAbs();
  products.diagonal().setZero();
  const Screening screening = screen_columns(columns, 0.9);
  CHECK(std::abs(screening.largest - products.maxCoeff()) < 1e-12);
  Eigen::Index inside = 0;
  for (const auto& component : screening.components)
    inside += (products(component, component).array() > 0.9).count();
  CHECK(inside == (products.array() > 0.9).count() && screening.components.size() > 100);
}

TEST(pairwise_correlations_skip_gaps) {
  Matrix data(5, 2);
  data << 1, 1, 2, 3, 3, 2, 4, 4, std::nan(""), 0;
  CHECK(std::abs(pairwise_correlation(data, Association::kPearson)(0, 1) - 0.8) < 1e-12);
  CHECK(std::abs(pairwise_correlation(data, Association::kKendall)(1, 0) - 4.0 / 6) < 1e-12);
}
