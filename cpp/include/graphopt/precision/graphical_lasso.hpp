// The graphical lasso: minimise tr(SP) - logdet P + sum of alpha_ij |P_ij| over positive definite
// P.
//
// Every function checks its input and throws InvalidInput, or Unbounded when no minimiser exists.
// A solver that stops short returns a positive definite answer with converged == false.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"
#include "graphopt/precision/result.hpp"

namespace graphopt {

struct GlassoOptions {
  std::string solver = "auto";         ///< one of glasso_solvers()
  bool penalize_diagonal = false;      ///< for a scalar alpha; a matrix brings its own diagonal
  double tol = 1e-6;                   ///< on the duality gap per variable
  std::optional<int> max_iter;         ///< unset means the solver's own limit
  const SparseMatrix* init = nullptr;  ///< any earlier precision matrix of this size
  bool history = false;                ///< records every iteration, at the cost of dense algebra
  std::vector<std::string> names;      ///< of the variables, for error messages
  Control control;
};

std::vector<std::string> glasso_solvers();

PrecisionResult graphical_lasso(const MatrixView& cov, double alpha,
                                const GlassoOptions& options = {});

/// With a symmetric matrix of penalties: 0 leaves an entry free, and infinity forces a zero.
PrecisionResult graphical_lasso(const MatrixView& cov, const MatrixView& alpha,
                                const GlassoOptions& options = {});

/// One result for each alpha, largest alpha first, each started from those before it.
std::vector<PrecisionResult> graphical_lasso_path(const MatrixView& cov, std::vector<double> alphas,
                                                  const GlassoOptions& options = {});

/// `count` values evenly spaced in the logarithm, from the smallest alpha that gives no edges down
/// to `min_ratio` of it. A diagonal `cov` gives the one value 0.
std::vector<double> default_alphas(const MatrixView& cov, int count = 20, double min_ratio = 0.05,
                                   const GlassoOptions& options = {});

}  // namespace graphopt
