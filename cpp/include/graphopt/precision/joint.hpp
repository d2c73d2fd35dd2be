// Networks of several conditions at once (Danaher, Wang and Witten, 2014).
#pragma once

#include "graphopt/precision/options.hpp"
#include "graphopt/precision/result.hpp"

namespace graphopt {

/// What each pair of variables pays for its entries x_k in the conditions.
enum class Tie {
  kGroup,     ///< sqrt(sum of x_k^2): an edge tends to be in all conditions or none
  kFused,     ///< sum of |x_k+1 - x_k|: it tends to keep its value from one to the next
  kFusedAll,  ///< sum of |x_k - x_l| over k < l
};

struct JointOptions {
  Tie tie = Tie::kGroup;
  Vector weights;                       ///< of each condition's likelihood; empty means all 1
  std::vector<SparseMatrix> starts;     ///< empty, or any earlier precision matrix for each
  std::vector<std::string> conditions;  ///< their names, for error messages

  // As in SolveOptions.
  double tol = SolveOptions().tol;
  std::optional<int> max_iter;
  std::vector<std::string> names;
  Control control;
};

struct JointResult {
  /// Positive definite. Zeros are exact, and fused entries exactly equal.
  std::vector<SparseMatrix> precisions;
  double objective = 0;
  double gap = 0;  ///< an upper bound on (objective - optimum) / variables
  int n_iter = 0;
  bool converged = true;
  StopReason stop_reason = StopReason::kConverged;
};

/// Minimises the sum of weight_k (tr(S_k P_k) - logdet P_k), plus alpha times the sum of |P_k,ij|
/// and `coupling` times the tie, both over i != j. Throws as graphical_lasso() does.
JointResult joint_graphical_lasso(const std::vector<MatrixView>& covs, double alpha,
                                  double coupling, const JointOptions& options = {});

}  // namespace graphopt
