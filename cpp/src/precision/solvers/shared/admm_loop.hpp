// The alternating direction method of multipliers, for loss(X) + penalty(Y) subject to X = Y.
#pragma once

#include "precision/solvers/shared/penalties.hpp"

namespace graphopt::detail {

/// Replaces z by the minimiser of loss(x) + rho |x - z|^2 / 2.
using LossProx = std::function<void(Matrix& z, double rho)>;

/// For the loss tr(SX) - logdet X, by one eigendecomposition.
void likelihood_prox(const Matrix& cov, Matrix& z, double rho);

/// Iterates from y and `dual`, and updates both, for as long as the tracker allows.
void run_admm(const LossProx& loss_prox, ProxPenalty& penalty, Matrix& y, Matrix& dual,
              Tracker& tracker);

}  // namespace graphopt::detail
