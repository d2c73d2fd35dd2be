// The random walker (Grady, 2006): the probability that a walk from each node first meets each
// label.
//
// A seed is 0 for an unlabelled node, a label from 1 up, or negative to leave the node out.
#pragma once

#include <limits>

#include "graphopt/base/image.hpp"
#include "graphopt/base/matrix.hpp"
#include "graphopt/base/stop_reason.hpp"

namespace graphopt {

/// An iterative solver that goes badly hands over: diagonal to multigrid, and that to direct.
enum class WalkSolver { kAuto, kDirect, kMultigrid, kDiagonal };

constexpr double kAutomaticBeta = std::numeric_limits<double>::quiet_NaN();

struct WalkOptions {
  double tol = 1e-6;          ///< on the largest error in a probability
  int max_iter = 500;         ///< conjugate-gradient iterations for each label
  bool certify = false;       ///< has no effect, since every answer is proven
  bool probabilities = true;  ///< false keeps only labels, in memory that does not grow with them
  WalkSolver solver = WalkSolver::kAuto;
  Control control;
  bool allow_centering = true;  ///< on a graph; false always gives the likeliest label
};

struct Walk {
  /// Nodes that are left out keep their seed, and those that no seed can reach get 0.
  std::vector<int> labels;
  /// Nodes by labels. A row sums to 1, or to 0 for a node that is left out or unreached.
  Matrix probabilities;
  std::ptrdiff_t unreached = 0;
  bool converged = true;   ///< error_bound is within tol
  int n_iter = 0;          ///< 0 for a direct solve
  double error_bound = 0;  ///< proven, for every probability
  StopReason stop_reason = StopReason::kConverged;
  WalkSolver solver = WalkSolver::kDirect;  ///< the one that finished
  /// The likeliest labels had collapsed, so each node has the label whose probability most exceeds
  /// its mean. Only on a graph.
  bool centered = false;
};

/// On a 4- or 6-connected grid. By default the weights depend on no units:
/// ((1 + 3 |I_i - I_j|^2 / s^2)^-2 + 1e-8) / distance^2, where s is the typical step between the
/// strokes of different labels. A number as `beta` gives scikit-image's weights:
/// exp(-beta |I_i - I_j|^2 / (10 std(I) sqrt(channels) distance^2)) + 1e-10.
Walk random_walker(const Image& image, const ArrayView<int>& seeds, double beta = kAutomaticBeta,
                   const WalkOptions& options = {});

/// On a graph with these symmetric, finite weights, none negative. The diagonal is ignored.
Walk random_walker(const SparseMatrix& weights, const ArrayView<int>& seeds,
                   const WalkOptions& options = {});

}  // namespace graphopt
