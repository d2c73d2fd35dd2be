// From data to a network, with the penalty chosen from the data.
#pragma once

#include <optional>
#include <vector>

#include "graphopt/statistics/learn_options.hpp"
#include "graphopt/statistics/two_penalties.hpp"

namespace graphopt {

/// Neighbourhood selection has no precision matrix, unless it is refitted.
struct NetworkFit : PrecisionResult {
  SparseMatrix graph;         ///< the edges; for kNeighborhood, with their mean coefficients
  SparseMatrix coefficients;  ///< for kNeighborhood, a column for each target
  Eigen::Index edges() const { return graph.nonZeros() / 2; }
};

struct LearnedNetwork {
  NetworkFit network;
  std::vector<NetworkFit> path;  ///< all that were compared, largest alpha first
  std::vector<double> scores;    ///< lower is better
  int chosen = -1;
  /// -1 or 1 if a better choice may lie below, or above, all the alphas that could be tried.
  int at_end = 0;
  SparseMatrix frequency;  ///< for kStability: the share of subsamples that chose each edge
  /// For kStepwise: what had to be added to each variance, because some columns are collinear.
  double ridge = 0;
  Eigen::Index thin_pairs = 0;     ///< as in Correlations
  bool misses_edge_count = false;  ///< for kEdgeCount: no alpha came near

  Vector penalty_weights = {};  ///< those that were used, if any
  DataSummary summary = {};

  /// What these two methods find beside the network.
  std::optional<IseeResult> isee = {};
  std::optional<Chosen<LatentResult>> latent = {};
};

/// Precision matrices are those of the correlations times their scales. Cross-validation and
/// stability need the rows.
LearnedNetwork learn_network(const Observations& observations, const LearnOptions& options = {});

/// The maximum-likelihood precision matrix whose only edges are the pattern of `graph`, with
/// `ridge` added to each variance of 1. Throws Unbounded if there is none.
PrecisionResult fit_on_graph(const Correlations& correlations, const SparseMatrix& graph,
                             double ridge = 0, const SolveOptions& options = {});

}  // namespace graphopt
