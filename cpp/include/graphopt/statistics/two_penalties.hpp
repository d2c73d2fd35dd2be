// Joint and latent models from data, with both of their penalties chosen by an extended BIC.
#pragma once

#include "graphopt/data/observations.hpp"
#include "graphopt/precision/joint.hpp"
#include "graphopt/precision/latent.hpp"

namespace graphopt {

struct PenaltyChoice {
  /// Either may be given, and then only the other is chosen.
  std::optional<double> alpha;
  std::optional<double> second;  ///< the coupling, or the rank penalty
  double gamma = 0.5;  ///< a graph's extra penalty, in units of 4 log(the graphs of its size)
};

struct PenaltyTrial {
  double alpha = 0;
  double second = 0;
  double score = 0;  ///< lower is better
};

template <class Fit>
struct Chosen {
  Fit fit;  ///< of the correlations times their scales
  PenaltyTrial choice;
  std::vector<PenaltyTrial> trials;  ///< all that were compared
  /// If alpha was chosen and the correlations' standard errors differ, the penalties applied to the
  /// variables divided by these.
  Vector penalty_weights = {};
  std::vector<DataSummary> summaries = {};  ///< of each condition
};

/// Unless `options` has weights, they are the conditions' rows over the mean of those.
/// A column that one condition lacks altogether is predicted as in the others. Under a fused tie, a
/// condition with fewer than three rows, or a constant column, borrows rows from its neighbours.
Chosen<JointResult> learn_networks(const std::vector<Observations>& conditions,
                                   const PenaltyChoice& choice = {},
                                   const JointOptions& options = {});

Chosen<LatentResult> learn_latent_network(const Correlations& correlations,
                                          const PenaltyChoice& choice = {},
                                          const SolveOptions& options = {});

}  // namespace graphopt
