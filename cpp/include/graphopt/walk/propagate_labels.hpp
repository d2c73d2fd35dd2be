// Semi-supervised classification of a graph's nodes from very few labels.
//
// This is Poisson learning (Calder et al., 2020): each seed is a source of its label, rather than a
// value that is held fixed, so the scores do not flatten far from the seeds. Each class's scores u
// solve (L + tD) u = b, where t is about the share of the nodes that are seeds. The nodes that are
// then surest of their label become sources too, and the scores are solved for again.
// By default, held-out seeds then weigh the two kinds of score, and the classes' sizes are
// estimated.
#pragma once

#include <optional>
#include <vector>

#include "graphopt/base/array_view.hpp"
#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt {

struct PropagationOptions {
  /// Of self-training; 0 leaves the seeds as the only sources. With a number, nothing is held out
  /// and no sizes are estimated.
  std::optional<int> rounds;
  Control control;
};

/// Where the classes' sizes were taken from.
enum class SizeSource {
  kNone,   ///< nothing was held out, so no class is favoured
  kSeeds,  ///< they could be a random sample
  kGraph,  ///< the unlabelled nodes' scores
};

struct Propagation {
  /// Nodes that are left out keep their seed, and those that no seed can reach get 0.
  std::vector<int> labels;
  /// Nodes by labels; the largest wins, unless the node is a seed. A label that has no seed in a
  /// node's component has minus infinity there.
  Matrix scores;
  std::ptrdiff_t unreached = 0;
  bool converged = true;

  // Each component decides for itself. These are of the largest that has several labels.
  SizeSource sizes_from = SizeSource::kNone;
  std::vector<double> class_shares;     ///< of each label; empty with kNone
  std::optional<double> self_training;  ///< its share of the weight that held-out seeds gave
  std::ptrdiff_t held_out = 0;          ///< seeds
};

/// Weights and seeds are as for random_walker().
Propagation propagate_labels(const SparseMatrix& weights, const ArrayView<int>& seeds,
                             const PropagationOptions& options = {});

}  // namespace graphopt
