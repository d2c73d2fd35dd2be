// Projected gradient ascent on the dual, logdet(S + U) over the penalty's ball (Duchi, Gould and
// Koller, 2008).
#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/solvers/shared/feasible_start.hpp"
#include "precision/solvers/shared/line_search.hpp"
#include "precision/solvers/shared/pacing.hpp"
#include "precision/solvers/shared/penalties.hpp"
#include "precision/solvers/solvers.hpp"

namespace graphopt::detail {
namespace {

class DualAscent {
 public:
  DualAscent(DenseTask& dense, const Matrix& w)
      : dense_(dense), u_(w - dense.cov), inverse_(w), recent_(-invert(inverse_)) {}

  /// The maximiser of the second-order model along the gradient, less what points out of the ball.
  double model_step() {
    const double probe = 1e-4 * last_step_;
    const Matrix direction = (project(u_ + probe * inverse_) - u_) / probe;
    Matrix product(u_.rows(), u_.cols());
    multiply(inverse_, Form::kPlain, direction, Form::kPlain, product);
    const double step = direction.squaredNorm() / product.cwiseProduct(product.transpose()).sum();
    return step > 0 && step < kInfinity ? step : last_step_;
  }

  /// Halves the step until logdet rises. Returns the rise that the gradient promised.
  double line_search(double step) {
    for (int halvings = 0; halvings < 60; ++halvings, step /= 2) {
      const Matrix trial = project(u_ + step * inverse_);
      Matrix factor = dense_.cov + trial;
      const double gain = inverse_.cwiseProduct(trial - u_).sum();
      if (!recent_.accept(-cholesky(factor), gain)) continue;
      invert_from_cholesky(factor);
      inverse_.swap(factor);
      u_ = trial;
      last_step_ = step;
      return std::abs(gain);
    }
    return 0;
  }

  /// W's inverse, with exact zeros wherever U stays inside the ball.
  SparseMatrix precision() {
    const double step = std::pow(inverse_.diagonal().mean(), 2);
    Matrix y;
    dense_.penalty->prox(inverse_ + step * u_, step, 0, y, dense_.dual);
    return symmetric_from_lower(y);
  }

 private:
  Matrix project(const Matrix& u) {
    Matrix projection;
    dense_.penalty->prox(u, 1, 0, excess_, projection);
    return projection;
  }

  DenseTask& dense_;
  Matrix u_;
  Matrix inverse_;  // the gradient
  Matrix excess_;
  RecentValues recent_;
  double last_step_ = 1;
};

}  // namespace

Solution solve_by_projected_gradient(const Task& task) {
  DenseTask dense(task, 50000);
  dense.starting_precision();
  Matrix w = dense.cov + dense.dual;
  if (task.guess.size() == 0 || log_determinant(w) == -kInfinity) {
    w = feasible_start(task.component, task.executor);  // the box lies inside every block's ball
  }
  DualAscent ascent(dense, w);
  const auto iterate = [&] { return ascent.precision(); };
  Schedule schedule(task.options.tol, 1);
  Stall stall(300);
  // Each iteration takes the step that suited the one before. The current one would zigzag.
  double step = ascent.model_step();
  while (dense.tracker.may_continue()) {
    const double change = ascent.line_search(std::exchange(step, ascent.model_step())) / w.cols();
    dense.tracker.count(iterate);
    if (schedule.is_due(change)) schedule.missed(change, dense.tracker.offer(iterate()));
    if (stall.after(change) && change < 1e-24) break;
  }
  return dense.finish(iterate);
}

}  // namespace graphopt::detail
