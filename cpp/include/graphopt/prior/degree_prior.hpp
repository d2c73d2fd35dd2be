// The convex relaxation of a prior on degrees (Defazio and Caetano, 2012).
//
// A node of degree d costs h(d). The relaxation is Omega(X) = the sum over rows i and ranks k of
// weights[k] times the k-th largest |X_ij| with j != i, where weights[k] = h(k + 1) - h(k). For p
// variables there are p - 1 weights, which must not rise or be negative; any more are ignored.
#pragma once

#include <optional>
#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"
#include "graphopt/base/stop_reason.hpp"

namespace graphopt {

/// From h(0), h(1), ... Throws InvalidInput, naming the degree, unless h is concave and
/// non-decreasing.
Vector degree_weights(const VectorView& h);

/// The parameters of the three priors below.
struct DegreePrior {
  double beta = 0.5;
  double epsilon = 1;
  double decay = 0.9;
};

/// h(d) = sqrt(d + 1) - 1 + beta d
Vector sqrt_weights(Eigen::Index count, double beta = DegreePrior().beta);

/// h(d) = log(d + epsilon) + beta d
Vector log_weights(Eigen::Index count, double beta = DegreePrior().beta,
                   double epsilon = DegreePrior().epsilon);

/// h(d) = 1 - decay^d
Vector geometric_weights(Eigen::Index count, double decay = DegreePrior().decay);

/// Omega.
double degree_penalty(const MatrixView& x, const VectorView& weights);

enum class ProxMethod {
  kDual,         ///< dual decomposition into rows; by far the fastest
  kMinimumNorm,  ///< Wolfe's minimum-norm point
  kSubgradient,
};

struct ProxOptions {
  ProxMethod method = ProxMethod::kDual;
  /// On the duality gap as a fraction of |z|^2 / 2. Unset means 1e-12, 1e-8 and 1e-5 for the three
  /// methods, which is what each can reach.
  std::optional<double> tol;
  std::optional<int> max_iter;
  bool history = false;
  Control control;
};

struct ProxResult {
  struct Step {
    double objective;
    double gap;
    double seconds;
  };

  Matrix x;
  double gap = 0;  ///< x is within sqrt(2 gap) of the minimiser in Frobenius norm
  int n_iter = 0;
  bool converged = true;
  std::vector<Step> history;
  StopReason stop_reason = StopReason::kConverged;
};

/// Minimises Omega(X) + |X - z|^2 / 2 over symmetric X.
ProxResult degree_prox(const MatrixView& z, const VectorView& weights,
                       const ProxOptions& options = {});

}  // namespace graphopt
