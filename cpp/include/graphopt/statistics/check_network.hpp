// Whether a learnt network can be trusted: a negative control, and replication between halves.
#pragma once

#include "graphopt/statistics/learn_network.hpp"

namespace graphopt {

struct CheckOptions {
  int n_controls = 10;
  int n_splits = 10;
  NegativeControl negative_control = NegativeControl::kAuto;
};

struct NetworkCheck {
  LearnedNetwork whole;
  NegativeControl negative_control = NegativeControl::kShuffled;  ///< the one that was used
  std::vector<int> null_counts;  ///< the edges of each control; all of them are false

  /// For each split into random halves: the edges that both have, over those that either has.
  std::vector<double> overlaps;
  /// And the cosine between their weights, which heeds strong edges most. No edges give 0.
  std::vector<double> similarities;
  /// Below the diagonal, the share of the halves that have each edge.
  SparseMatrix frequency;

  int n_failed = 0;     ///< controls and halves that could not be fitted,
  std::string failure;  ///< and the commonest reason
};

/// Each fit repeats the whole method. The seed and the control are those of `learning`. Throws
/// InvalidInput if no control, or no pair of halves, can be fitted.
NetworkCheck check_network(const Observations& observations, const LearnOptions& learning = {},
                           const CheckOptions& options = {});

}  // namespace graphopt
