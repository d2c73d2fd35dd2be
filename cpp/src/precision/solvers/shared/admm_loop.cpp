#include "precision/solvers/shared/admm_loop.hpp"

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/solvers/shared/pacing.hpp"

namespace graphopt::detail {

void likelihood_prox(const Matrix& cov, Matrix& z, double rho) {
  Matrix vectors = rho * z - cov;
  const Vector values = eigendecompose(vectors);
  for (Index k = 0; k < values.size(); ++k) {
    // The positive root of rho x^2 - d x - 1, in the form that does not cancel.
    const double d = values[k];
    const double root = std::sqrt(d * d + 4 * rho);
    vectors.col(k) *= std::sqrt(d > 0 ? (d + root) / (2 * rho) : 2 / (root - d));
  }
  outer_square(vectors, Form::kPlain, z);
}

void run_admm(const LossProx& loss_prox, ProxPenalty& penalty, Matrix& y, Matrix& dual,
              Tracker& tracker) {
  constexpr double kRelaxation = 1.7;
  const auto size = static_cast<double>(y.cols());
  const auto iterate = [&] { return symmetric_from_lower(y); };
  StepSize step;
  Schedule schedule(tracker.tol(), 1);
  Stall stall(200);
  Matrix x;
  Matrix z;
  Matrix before;
  while (tracker.may_continue()) {
    const double rho = step.rho();
    x = y - dual / rho;
    loss_prox(x, rho);
    z = kRelaxation * x + (1 - kRelaxation) * y + dual / rho;
    // The prox need only be as accurate as the step that led to it.
    const double accuracy = 0.1 * (x - y).norm() / size;
    before.swap(y);
    penalty.prox(z, 1 / rho, accuracy, y, dual);
    tracker.count(iterate);

    const double apart = (x - y).norm();
    const double moved = (y - before).norm();
    const double change = rho * (apart * apart + moved * moved) / size;
    if (schedule.is_due(change)) {
      // Near the end, an inexact prox would cost the gap more than everything else.
      if (change < 100 * tracker.tol()) penalty.prox(z, 1 / rho, 0.01 * tracker.tol(), y, dual);
      schedule.missed(change, tracker.offer(iterate()));
    }
    if (stall.after(change) && apart + moved < 1e-13 * x.norm()) return;
    step.balance(apart / x.norm(), rho * moved / dual.norm(), tracker.iterations());
  }
}

}  // namespace graphopt::detail
