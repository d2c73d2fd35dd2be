// A sparse network beside a few hidden variables (Chandrasekaran, Parrilo and Willsky, 2012).
#pragma once

#include "graphopt/precision/options.hpp"
#include "graphopt/precision/result.hpp"

namespace graphopt {

/// The observed variables' precision matrix is P - L, where L = loadings loadings'.
struct LatentResult {
  SparseMatrix precision;  ///< P: the network, given the hidden variables
  Matrix loadings;         ///< a column for each hidden variable, strongest first
  /// Of each variable with each hidden one, of unit variance: (P - L)^-1 = P^-1 + these times their
  /// transpose.
  Matrix factor_covariances;
  double objective = 0;
  double gap = 0;  ///< an upper bound on (objective - optimum) / variables
  int n_iter = 0;
  bool converged = true;
  StopReason stop_reason = StopReason::kConverged;

  Eigen::Index rank() const { return loadings.cols(); }
};

/// Minimises tr(S (P - L)) - logdet(P - L) + alpha * the sum of |P_ij| over i != j + rank_penalty *
/// tr(L), with L positive semidefinite. Throws as graphical_lasso() does. Of the options, `history`
/// and `penalize_diagonal` are not used.
LatentResult latent_graphical_lasso(const MatrixView& cov, double alpha, double rank_penalty,
                                    const SolveOptions& options = {});

}  // namespace graphopt
