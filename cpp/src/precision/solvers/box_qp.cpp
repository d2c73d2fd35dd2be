// Block coordinate descent on the dual, with each column's box-constrained quadratic programme
// solved as it stands (Banerjee, El Ghaoui and d'Aspremont, 2008):
// minimise y' W11^-1 y subject to |y - S_j| <= alpha_j.
#include <utility>

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/solvers/shared/feasible_start.hpp"
#include "precision/solvers/shared/pacing.hpp"
#include "precision/solvers/shared/penalties.hpp"
#include "precision/solvers/solvers.hpp"

namespace graphopt::detail {
namespace {

/// Minimises y'Qy / 2 over lower <= y <= upper. Coordinate descent finds which bounds hold, and
/// conjugate gradients solve for the rest; every step lowers the objective.
class BoxProgramme {
 public:
  BoxProgramme(const Matrix& q, Vector lower, Vector upper, const Vector& start)
      : q_(q),
        lower_(std::move(lower)),
        upper_(std::move(upper)),
        y_(start.cwiseMax(lower_).cwiseMin(upper_)),
        gradient_(q * y_) {}

  const Vector& y() const { return y_; }
  const Vector& gradient() const { return gradient_; }

  void solve(Executor& executor) {
    const double goal = std::max(1e-6 * coordinate_pass(), 1e-30);
    for (int round = 0; round < 200; ++round) {
      executor.poll();
      descend_on_free(goal);
      if (coordinate_pass() <= goal) break;
    }
    gradient_ = q_ * y_;
  }

 private:
  /// Returns about twice the decrease.
  double coordinate_pass() {
    double decrease = 0;
    for (Index i = 0; i < y_.size(); ++i) {
      if (lower_[i] == upper_[i]) continue;
      const double value = std::clamp(y_[i] - gradient_[i] / q_(i, i), lower_[i], upper_[i]);
      const double move = value - std::exchange(y_[i], value);
      if (move != 0)
        vector_kernels<double>().add_scaled(static_cast<int>(y_.size()), move, &q_(0, i),
                                            gradient_.data());
      decrease += move * move * q_(i, i);
    }
    return decrease;
  }

  void descend_on_free(double goal) {
    const Vector scaling = (y_.array() > lower_.array() && y_.array() < upper_.array())
                               .select(q_.diagonal().cwiseInverse(), 0);
    Vector direction = -scaling.cwiseProduct(gradient_);
    double norm = -direction.dot(gradient_);
    for (Index steps = 0; steps < y_.size() && norm > goal / 4; ++steps) {
      const Vector image = q_ * direction;
      const double best = norm / direction.dot(image);
      if (!(best > 0)) return;
      double step = best;
      for (Index i = 0; i < y_.size(); ++i) {
        if (direction[i] != 0)
          step = std::min(step, ((direction[i] > 0 ? upper_ : lower_)[i] - y_[i]) / direction[i]);
      }
      y_ = (y_ + step * direction).cwiseMax(lower_).cwiseMin(upper_);
      gradient_ += step * image;
      if (step < best) return;
      const double before = std::exchange(norm, gradient_.cwiseAbs2().dot(scaling));
      direction = (norm / before) * direction - scaling.cwiseProduct(gradient_);
    }
  }

  const Matrix& q_;
  Vector lower_;
  Vector upper_;
  Vector y_;
  Vector gradient_;
};

/// Keeps W and its inverse together.
class BoxSweeper {
 public:
  BoxSweeper(const Task& task, Matrix start)
      : task_(task),
        lower_(task.component.dense_cov() - task.component.dense_penalty()),
        upper_(task.component.dense_cov() + task.component.dense_penalty()),
        w_(std::move(start)),
        inverse_(w_) {
    invert(inverse_);
  }

  /// Returns the squared movement of W per variable, or NaN if rounding has made W singular.
  double sweep() {
    double change = 0;
    for (Index j = 0; j < w_.cols(); ++j) change += update_column(j);
    Matrix fresh = w_;
    if (invert(fresh) == -kInfinity) return kNaN;
    inverse_.swap(fresh);
    return change / static_cast<double>(w_.cols());
  }

  /// The inverse, where W is on the wall that it points to.
  SparseMatrix precision() const {
    const auto held = (w_.array() >= upper_.array() && inverse_.array() > 0) ||
                      (w_.array() <= lower_.array() && inverse_.array() < 0);
    return symmetric_from_lower(held.select(inverse_, 0).matrix());
  }

 private:
  double update_column(Index j) {
    const Vector root = inverse_.col(j) / std::sqrt(inverse_(j, j));
    inverse_.noalias() -= root * root.transpose();  // now W11^-1, with zeros in row and column j
    Vector lower = lower_.col(j);
    Vector upper = upper_.col(j);
    lower[j] = upper[j] = 0;
    BoxProgramme programme(inverse_, std::move(lower), std::move(upper), w_.col(j));
    programme.solve(task_.executor);

    Vector y = programme.y();
    Vector theta = programme.gradient();
    const double schur = 1 - y.dot(theta);
    y[j] = 1;
    theta[j] = -1;
    const double change = (y - w_.col(j)).squaredNorm() / (schur * schur);
    w_.col(j) = y;
    w_.row(j) = y;
    inverse_.noalias() += (theta / schur) * theta.transpose();
    return change;
  }

  const Task& task_;
  Matrix lower_;
  Matrix upper_;
  Matrix w_;
  Matrix inverse_;
};

}  // namespace

Solution solve_by_box_qp(const Task& task) {
  Matrix start = usable_guess(task);
  invert(start);
  if (!(shrink_into_box(task.component, start) > 0.5) || log_determinant(start) == -kInfinity) {
    start = feasible_start(task.component, task.executor);
  }
  BoxSweeper sweeper(task, std::move(start));
  const auto iterate = [&] { return sweeper.precision(); };
  Tracker tracker(task, 2000);
  Schedule schedule(task.options.tol, 0.1);
  Stall stall(20);
  while (tracker.may_continue()) {
    const double change = sweeper.sweep();
    tracker.count(iterate);
    if (std::isnan(change)) break;
    if (schedule.is_due(change)) schedule.missed(change, tracker.offer(iterate()));
    if (stall.after(change) && change < 1e-14) break;
  }
  return tracker.finish(iterate);
}

}  // namespace graphopt::detail
