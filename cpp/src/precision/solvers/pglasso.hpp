// The primal graphical lasso (Mazumder and Hastie, 2012): block coordinate descent on P itself.
//
// Each update lowers the objective, keeps P positive definite, and keeps W its exact inverse.
#pragma once

#include "precision/problem/problem.hpp"
#include "regression/working_set.hpp"

namespace graphopt::detail {

class PrimalSweeper {
 public:
  /// `start` must be positive definite.
  PrimalSweeper(const Component& component, Matrix start, Executor& executor);

  /// Returns the squared movement of P per variable. `overshoot` over-relaxes those updates that
  /// still lower the objective with it.
  double sweep(double overshoot);

  /// Recomputes W, to shed the rounding that updates gather.
  void refresh_inverse();

  const Matrix& precision() const { return precision_; }
  const Matrix& inverse() const { return inverse_; }

 private:
  double update_column(int j, double overshoot);

  const Component& component_;
  Executor& executor_;
  Matrix precision_;
  Matrix inverse_;
  WorkingSetLasso lasso_;
  double tolerance_ = 1e-4;
};

}  // namespace graphopt::detail
