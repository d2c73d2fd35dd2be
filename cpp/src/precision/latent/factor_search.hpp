// The best low-rank part for a given sparse one.
//
// With A = S less the rank penalty on its diagonal, it is the sum of (1 - 1 / mu) y y' over the
// solutions of A y = mu P^-1 y that have mu > 1 and y'P^-1 y = 1.
#pragma once

#include <optional>
#include <random>

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

struct Factors {
  Vector strengths;    ///< mu, largest first
  Matrix directions;   ///< y
  Matrix covariances;  ///< sqrt(mu - 1) P^-1 y

  Matrix loadings() const {
    return directions * (1 - strengths.array().inverse()).sqrt().matrix().asDiagonal();
  }

  /// How much they lower the objective.
  double gain() const { return (strengths.array() - 1 - strengths.array().log()).sum(); }
};

/// Follows those few eigenvectors from one P to the next, by locally optimal block conjugate
/// gradients (Knyazev, 2001).
class FactorSearch {
 public:
  /// `lowered` is A, and `prices` what was taken from its diagonal.
  FactorSearch(const Matrix& lowered, const Vector& prices, Executor& executor)
      : lowered_(lowered), prices_(prices), executor_(executor) {}

  /// `ceiling` exceeds every mu. The covariances are found to about `accuracy`.
  Factors find(const Matrix& inverse, double ceiling, double accuracy);

 private:
  /// Vectors, with their products with P^-1 and with the definite matrix ceiling * P^-1 - A.
  struct Block {
    Matrix plain, by_inverse, by_metric;

    Block times(const MatrixView& mix) const;
    void append(const Block& more);
  };

  Block with_products(Matrix vectors) const;
  Matrix preconditioned(Matrix residuals) const;
  Matrix best_mix(const Matrix& by_inverse, const Matrix& by_metric, Index count);
  std::optional<Block> iterate(double accuracy);
  Index rank() const { return (strengths_.array() > 1).count(); }

  const Matrix& lowered_;
  const Vector& prices_;
  Executor& executor_;
  std::mt19937 random_;
  Matrix basis_;  // the factors, and some more that may become ones
  Vector strengths_;

  const Matrix* inverse_ = nullptr;
  double ceiling_ = 0;
};

}  // namespace graphopt::detail
