// Alternating linearisation (Scheinberg, Ma and Goldfarb, 2010), for f = tr(SX) - logdet X and the
// penalty g. Each half-step is exact in one of them and linear in the other.
#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/solvers/shared/admm_loop.hpp"
#include "precision/solvers/shared/feasible_start.hpp"
#include "precision/solvers/shared/line_search.hpp"
#include "precision/solvers/shared/pacing.hpp"
#include "precision/solvers/solvers.hpp"

namespace graphopt::detail {
namespace {

/// A matrix, with the objective and the gradient of f there.
struct Point {
  Point(Matrix at, const DenseTask& dense) : matrix(std::move(at)), gradient(matrix) {
    penalty = dense.penalty->value(symmetric_from_lower(matrix));
    objective = dense.cov.cwiseProduct(matrix).sum() - invert(gradient) + penalty;
    gradient = dense.cov - gradient;
  }

  Matrix matrix;
  Matrix gradient;
  double penalty = 0;
  double objective = 0;
};

class Alternation {
 public:
  explicit Alternation(DenseTask& dense)
      : dense_(dense), y_(usable_guess(dense.task), dense), recent_(y_.objective) {
    dense.dual = Matrix::Zero(y_.matrix.rows(), y_.matrix.cols());
    Matrix unused;
    dense.penalty->prox(y_.matrix - y_.gradient, 1, 0, unused, dense.dual);
  }

  const Matrix& y() const { return y_.matrix; }

  /// Skips and halves gamma until the new Y is positive definite and no worse. Returns how far Y
  /// moved.
  double step() {
    Point x = x_step();
    for (int halvings = 0; halvings < 60; ++halvings, gamma_ /= 2, x = y_) {
      Matrix next;
      Matrix dual;
      dense_.penalty->prox(x.matrix - gamma_ * x.gradient, gamma_, 0, next, dual);
      Point y(std::move(next), dense_);
      const Matrix move = y.matrix - y_.matrix;
      const double change = move.squaredNorm() / gamma_;
      if (!recent_.accept(y.objective, change)) continue;
      adapt_gamma(move, (move.array() != 0).select(y.gradient - y_.gradient, 0));
      y_ = std::move(y);
      dense_.dual.swap(dual);  // the paper's multiplier is its negative
      return change;
    }
    return 0;
  }

 private:
  /// Follows the curvature that the last move met: Barzilai and Borwein's long step where the move
  /// was near an eigenvector, else the least of their last few short ones (Frassoldati et al.,
  /// 2008).
  void adapt_gamma(const Matrix& move, const Matrix& response) {
    const double curvature = move.cwiseProduct(response).sum();
    if (!(curvature > 0)) return;
    const double long_step = move.squaredNorm() / curvature;
    std::rotate(short_steps_.begin(), short_steps_.begin() + 1, short_steps_.end());
    short_steps_.back() = curvature / response.squaredNorm();
    const bool aligned = short_steps_.back() > 0.6 * long_step;
    gamma_ = aligned ? long_step : *std::min_element(short_steps_.begin(), short_steps_.end());
  }

  /// Minimises f + the model of g at Y, but skips to Y itself if that model falls below g.
  Point x_step() {
    if (--pause_ > 0) return y_;
    Matrix x = y_.matrix - gamma_ * dense_.dual;
    likelihood_prox(dense_.cov, x, 1 / gamma_);
    const Matrix move = x - y_.matrix;
    const double model =
        y_.penalty + dense_.dual.cwiseProduct(move).sum() + move.squaredNorm() / (2 * gamma_);
    if (dense_.penalty->value(symmetric_from_lower(x)) <= model) return {std::move(x), dense_};
    pause_ =
        std::min(++skips_, 20);  // skips come in runs, and each test costs an eigendecomposition
    return y_;
  }

  DenseTask& dense_;
  Point y_;
  RecentValues recent_;
  int skips_ = 0;
  int pause_ = 0;
  double gamma_ = 1;
  std::array<double, 4> short_steps_{kInfinity, kInfinity, kInfinity, kInfinity};
};

}  // namespace

Solution solve_by_alm(const Task& task) {
  feasible_start(task.component, task.executor);  // refuses an unbounded problem at once
  DenseTask dense(task, 40000);
  Alternation alternation(dense);
  const auto iterate = [&] { return symmetric_from_lower(alternation.y()); };
  Schedule schedule(task.options.tol, 1);
  Stall stall(300);
  while (dense.tracker.may_continue()) {
    const double change = alternation.step() / task.component.size();
    dense.tracker.count(iterate);
    if (schedule.is_due(change)) schedule.missed(change, dense.tracker.offer(iterate()));
    if (stall.after(change) && change < 1e-24) break;
  }
  return dense.finish(iterate);
}

}  // namespace graphopt::detail
