#pragma once

#include "graphopt/precision/options.hpp"
#include "graphopt/precision/result.hpp"

namespace graphopt {

struct QuadraticResult {
  SparseMatrix precision;  ///< symmetric, but not always positive definite
  double objective = 0;
  double gap = 0;  ///< an upper bound on (objective - optimum) / variables
  int n_iter = 0;
  bool converged = true;
  StopReason stop_reason = StopReason::kConverged;
};

/// Yuan and Lin's (2007) second-order approximation of the graphical lasso around the inverse of S,
/// which must exist: minimises tr((P - S^-1) S (P - S^-1) S) + alpha times the sum of |P_ij|.
QuadraticResult quadratic_graphical_lasso(const MatrixView& cov, double alpha,
                                          const SolveOptions& options = {});

}  // namespace graphopt
