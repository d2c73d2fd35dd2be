// Penalties as the proximal solvers see them.
#pragma once

#include <memory>

#include "precision/solvers/shared/task.hpp"

namespace graphopt::detail {

/// The support function of a convex set of symmetric matrices, its dual ball.
class ProxPenalty {
 public:
  virtual ~ProxPenalty() = default;

  virtual double value(const SparseMatrix& precision) const = 0;

  /// Sets y to the minimiser of step * penalty(y) + |y - z|^2 / 2, with exact zeros, and `dual` to
  /// (z - y) / step. An iterative prox may miss y's entries by `accuracy`, but `dual` is always
  /// inside the ball.
  virtual void prox(const Matrix& z, double step, double accuracy, Matrix& y, Matrix& dual) = 0;
};

/// The sum of widths_ij |P_ij|.
class BoxPenalty : public ProxPenalty {
 public:
  explicit BoxPenalty(Matrix widths) : widths_(std::move(widths)) {}

  double value(const SparseMatrix& precision) const override;
  void prox(const Matrix& z, double step, double accuracy, Matrix& y, Matrix& dual) override;

 private:
  Matrix widths_;
};

/// The gap between P and the dual point S + dual, for any penalty. Throws Unbounded if P shows that
/// there is no minimum.
Certificate certify_by_dual(const Matrix& cov, const ProxPenalty& penalty,
                            const SparseMatrix& precision, const Matrix& dual);

double trace_of_product(const Matrix& cov, const SparseMatrix& precision);

/// A component as dense matrices, with the penalty and the certificate that its options call for.
class DenseTask {
 public:
  DenseTask(const Task& given, int default_max_iter);

  /// The guess if it is usable, else the identity; and the dual point nearest to its inverse.
  Matrix starting_precision();
  Solution finish(const std::function<SparseMatrix()>& last);

  const Task& task;
  Matrix cov;
  std::unique_ptr<ProxPenalty> penalty;
  Matrix dual;  ///< the solver's latest, which certifies a penalty other than the box
  Tracker tracker;
};

/// A positive definite guess that respects the forced zeros, or else the identity.
Matrix usable_guess(const Task& task);

}  // namespace graphopt::detail
