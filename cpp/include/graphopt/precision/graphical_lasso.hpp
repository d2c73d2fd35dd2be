// The graphical lasso: minimise tr(SP) - logdet P + sum of alpha_ij |P_ij| over positive definite
// P.
//
// Every function checks its input and throws InvalidInput, or Unbounded when no minimiser exists.
// A solver that stops short returns a positive definite answer with converged == false.
#pragma once

#include <string>
#include <vector>

#include "graphopt/base/matrix.hpp"
#include "graphopt/precision/options.hpp"
#include "graphopt/precision/result.hpp"

namespace graphopt {

/// How solver "auto" holds a connected component.
enum class Route {
  kAuto,    ///< kSparse for a large one whose inverse decays along the network, and else kDense
  kDense,   ///< in 8 bytes for each pair of its variables
  kSparse,  ///< in memory that follows its edges. Throws InvalidInput if the inverse does not
            ///< decay.
};

struct GlassoOptions : SolveOptions {
  std::string solver = "auto";  ///< one of glasso_solvers()

  /// A label for each variable, or empty. The entries between two groups then pay the sum of their
  /// alphas times their largest magnitude (Duchi, Gould and Koller, 2008), so they vanish together.
  /// Only "auto", "admm" and "projected_gradient" take groups.
  std::vector<int> groups;

  Route route = Route::kAuto;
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

/// Minimises tr(SP) - logdet P subject to the sum of |P_ij| over i != j being at most `budget`
/// (Yuan and Lin, 2007). The result's alpha is the constraint's multiplier, and its objective has
/// no penalty.
PrecisionResult graphical_lasso_with_budget(const MatrixView& cov, double budget,
                                            const GlassoOptions& options = {});

constexpr double kBanerjeeLevel = 0.05;

/// The alpha at which the chance of joining any two separate components of a Gaussian model is at
/// most `level` (Banerjee, El Ghaoui and d'Aspremont, 2008).
double banerjee_alpha(const VectorView& variances, double n_samples, double level = kBanerjeeLevel);

/// An AlphaGrid's values. A diagonal `cov` gives the one value 0.
std::vector<double> default_alphas(const MatrixView& cov, int count = AlphaGrid().count,
                                   double min_ratio = AlphaGrid().min_ratio,
                                   const GlassoOptions& options = {});

}  // namespace graphopt
