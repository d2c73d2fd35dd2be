// The alternating direction method of multipliers, for loss(X) + penalty(Y) subject to X = Y.
#pragma once

#include "precision/solvers/shared/penalties.hpp"

namespace graphopt::detail {

/// Keeps the primal and dual residuals, each relative to its own variable, of one size.
class StepSize {
 public:
  double rho() const { return rho_; }

  void balance(double primal, double dual, int iteration) {
    // Ever rarer changes let the method converge.
    if (iteration < next_change_ || !(primal > 0 && dual > 0)) return;
    const double factor = std::clamp(std::sqrt(1.5 * primal / dual), 0.2, 5.0);
    if (std::abs(std::log(factor)) < 0.3) return;
    rho_ = std::clamp(rho_ * factor, 1e-24, 1e12);
    next_change_ = iteration + 2 + iteration / 8;
  }

 private:
  double rho_ = 0.7;
  int next_change_ = 2;
};

/// Replaces z by the minimiser of loss(x) + rho |x - z|^2 / 2.
using LossProx = std::function<void(Matrix& z, double rho)>;

/// For the loss tr(SX) - logdet X, by one eigendecomposition.
void likelihood_prox(const Matrix& cov, Matrix& z, double rho);

/// Iterates from y and `dual`, and updates both, for as long as the tracker allows.
void run_admm(const LossProx& loss_prox, ProxPenalty& penalty, Matrix& y, Matrix& dual,
              Tracker& tracker);

}  // namespace graphopt::detail
