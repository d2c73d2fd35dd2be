#include "base/executor.hpp"
#include "regression/gram_lasso.hpp"
#include "testing.hpp"

using namespace graphopt;
using namespace graphopt::detail;

TEST(both_lasso_methods_meet_the_optimality_conditions) {
  Executor executor({});
  GramLasso<double> lasso;
  for (int trial = 0; trial < 40; ++trial) {
    const int size = 1 + trial;
    Matrix data = testing::noise(25, size + 1, trial);  // singular from size 26
    if (size > 3) data.col(2) = data.col(1);
    const Matrix gram = data.transpose() * data / 25;
    std::vector<int> indices(size);
    lasso.resize(size);
    for (int k = 0; k < size; ++k) {
      indices[k] = k;
      lasso.target()[k] = gram(k, size);
      lasso.penalty()[k] = k == 0 ? 0 : 0.03;
    }
    lasso.gather(gram.data(), gram.rows(), indices.data());
    int stubborn = trial % 2;  // odd trials go straight to the active-set method
    lasso.solve({0, 1e-10, 0}, stubborn, executor);

    const Eigen::Map<Vector> x(lasso.coefficients(), size);
    const Vector slope = gram.col(size).head(size) - gram.topLeftCorner(size, size) * x;
    for (int k = 0; k < size; ++k) {
      const double penalty = lasso.penalty()[k];
      CHECK(std::abs(slope[k]) <= penalty + 1e-8);
      CHECK(x[k] == 0 || std::abs(slope[k] - std::copysign(penalty, x[k])) < 1e-8);
    }
  }
}
