#pragma once

#include <limits>
#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"
#include "graphopt/base/stop_reason.hpp"

namespace graphopt {

/// The state after one iteration.
struct Iteration {
  double objective = 0;  ///< infinite while the iterate is not positive definite
  double gap = 0;
  double seconds = 0;  ///< solving time so far, without the time spent on these records
};

/// A precision matrix P that minimises tr(SP) - logdet P + a penalty.
struct PrecisionResult {
  SparseMatrix precision;  ///< symmetric and positive definite, both triangles stored
  /// The penalty's strength; NaN if that was a matrix.
  double alpha = std::numeric_limits<double>::quiet_NaN();
  double gap = 0;                ///< an upper bound on (objective - optimum) / variables
  double trace_and_penalty = 0;  ///< the objective without its log determinant
  int n_iter = 0;                ///< the most that any component took
  bool converged = true;         ///< gap <= tol
  std::vector<Iteration> history;
  StopReason stop_reason = StopReason::kConverged;

  /// Each of these may cost a dense Cholesky factorisation of every component.
  double objective() const;
  Matrix covariance() const;
};

/// For a sparse symmetric matrix; -inf unless it is positive definite.
double sparse_log_determinant(const SparseMatrix& matrix, const Control& control = {});

/// The dense inverse of a sparse symmetric matrix, which must be positive definite.
Matrix sparse_inverse(const SparseMatrix& matrix, const Control& control = {});

}  // namespace graphopt
