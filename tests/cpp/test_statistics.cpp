#include <Eigen/Cholesky>

#include "graphopt/base/errors.hpp"
#include "graphopt/statistics/learn_network.hpp"
#include "testing.hpp"

using namespace graphopt;

static Matrix linked_columns(int rows, int cols) {
  Matrix data = testing::noise(rows, cols, 1);
  for (int j = 1; j < cols; ++j) data.col(j) += 0.6 * data.col(j - 1);
  return data;
}

static bool has_chain(const SparseMatrix& graph) {
  bool has_all = true;
  for (int j = 1; j < graph.cols(); ++j) has_all = has_all && graph.coeff(j, j - 1) != 0;
  return has_all;
}

TEST(every_criterion_finds_a_chain) {
  const Matrix data = linked_columns(300, 10);
  LearnOptions options;
  options.control.n_threads = 3;
  for (const Criterion criterion :
       {Criterion::kInformation, Criterion::kCrossValidation, Criterion::kStability}) {
    options.criterion = criterion;
    const LearnedNetwork learnt = learn_network(data, options);
    CHECK(has_chain(learnt.network.graph) && learnt.network.gap <= 1e-6);
    CHECK(learnt.path[learnt.chosen].alpha == learnt.network.alpha);
  }
  CHECK_THROWS(InvalidInput, learn_network(Correlations::of_data(data), options));
}

TEST(a_stepwise_fit_reproduces_the_correlations_on_its_edges) {
  const Matrix data = linked_columns(400, 60);
  LearnOptions options;
  options.method = Method::kStepwise;
  for (const int most_held : {0, 1500}) {
    CorrelationOptions storage;
    storage.most_held = most_held;
    const Correlations correlations = Correlations::of_data(data, storage);
    const NetworkFit fit = learn_network(correlations, options).network;
    CHECK(has_chain(fit.graph) && fit.edges() < 66);
    const Matrix implied = Matrix(fit.precision).llt().solve(Matrix::Identity(60, 60));
    for (int j = 1; j < 60; ++j) CHECK(std::abs(implied(j, j - 1) - correlations(j, j - 1)) < 1e-2);
  }
}
