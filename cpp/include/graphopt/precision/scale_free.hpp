// Networks with hubs.
#pragma once

#include "graphopt/precision/options.hpp"
#include "graphopt/precision/result.hpp"
#include "graphopt/prior/degree_prior.hpp"

namespace graphopt {

enum class PriorSolver {
  /// Sweeps of a weighted graphical lasso. kAdmm serves where units differ much, a history is
  /// wanted, or the sweeps stall.
  kAuto,
  kAdmm,  ///< the paper's, at an eigendecomposition a step
};

/// The one that a name in GlassoOptions::solver stands for. Throws InvalidInput for any other.
PriorSolver prior_solver(const std::string& name);

/// Minimises tr(SP) - logdet P + alpha Omega(P), with Omega as degree_prior.hpp defines it (Defazio
/// and Caetano, 2012). A penalised diagonal pays alpha * weights[0]. Omega ranks the entries of a
/// row, so S should be a correlation matrix, or have variances of one size.
PrecisionResult scale_free(const MatrixView& cov, double alpha, const VectorView& weights,
                           const SolveOptions& options = {},
                           PriorSolver solver = PriorSolver::kAuto);

/// One result for each alpha, largest alpha first, each started from the one before.
std::vector<PrecisionResult> scale_free_path(const MatrixView& cov, std::vector<double> alphas,
                                             const VectorView& weights,
                                             const SolveOptions& options = {},
                                             PriorSolver solver = PriorSolver::kAuto);

/// An AlphaGrid's values.
std::vector<double> scale_free_alphas(const MatrixView& cov, const VectorView& weights,
                                      int count = AlphaGrid().count,
                                      double min_ratio = AlphaGrid().min_ratio,
                                      const SolveOptions& options = {});

struct Reweighting {
  double epsilon = 1;
  std::optional<double> beta;  ///< unset means alpha / epsilon, the first round's other penalties
  /// Empty, or for each pair 1, 0 to leave it out of the sums, or infinity to force a zero.
  Matrix factors = {};
};

/// Lowers tr(SP) - logdet P + alpha sum_i log(sum_{j != i} |P_ij| + epsilon) + beta sum_i P_ii by a
/// sequence of graphical lassos (Liu and Ihler, 2011). That is not convex, so the gap is NaN; it
/// stops when a round gains less than tol a variable. The history is always recorded.
PrecisionResult reweighted_l1(const MatrixView& cov, double alpha,
                              const Reweighting& reweighting = {},
                              const SolveOptions& options = {});

}  // namespace graphopt
