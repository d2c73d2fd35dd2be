#pragma once

#include <optional>
#include <string>
#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt {

/// What every estimator of a precision matrix from a covariance takes.
struct SolveOptions {
  bool penalize_diagonal = false;      ///< for a scalar alpha; a matrix brings its own diagonal
  double tol = 1e-6;                   ///< on the duality gap per variable
  std::optional<int> max_iter;         ///< unset means the solver's own limit
  const SparseMatrix* init = nullptr;  ///< any earlier precision matrix of this size
  bool history = false;                ///< records every iteration, at the cost of dense algebra
  std::vector<std::string> names;      ///< of the variables, for error messages
  Control control;
};

/// `count` penalties, evenly spaced in the logarithm, from the smallest that gives no edges down to
/// `min_ratio` of it.
struct AlphaGrid {
  int count = 20;
  double min_ratio = 0.05;
};

}  // namespace graphopt
