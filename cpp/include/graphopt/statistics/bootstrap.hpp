// How much a learnt network changes when its rows are drawn again.
#pragma once

#include "graphopt/statistics/learn_network.hpp"

namespace graphopt {

struct BootstrapOptions {
  int n_resamples = 1000;
  /// How many more fits drop from 5% to 75% of the rows, for the stability of node strength
  /// (Epskamp, Borsboom and Fried, 2018). Unset means n_resamples.
  std::optional<int> n_subsets = {};
  double level = 0.95;  ///< of the confidence intervals
};

/// An edge's weight is its partial correlation, or for neighbourhood selection its coefficient.
struct Bootstrap {
  LearnedNetwork whole;  ///< the fit to all the rows

  /// One entry for each pair that was ever an edge, with first < second. An absent edge weighs 0.
  std::vector<int> first;
  std::vector<int> second;
  std::vector<double> estimate;
  std::vector<double> frequency;
  std::vector<double>
      lower;  ///< percentile intervals; if alpha was chosen, centred on the estimate
  std::vector<double> upper;

  Matrix strengths;  ///< of each node, in a row for each resample that could be fitted

  /// For each subset, the share of the rows that it lacks, and the correlation of its node
  /// strengths with the whole sample's.
  std::vector<double> dropped_shares;
  std::vector<double> strength_correlations;

  int n_failed = 0;                        ///< resamples that could not be fitted,
  std::string failure;                     ///< and the commonest reason
  int n_doubtful = 0;                      ///< resamples whose fit stopped short or has a caveat,
  std::optional<LearnedNetwork> doubtful;  ///< and the first of them

  /// Below the diagonal, the weights of each resample that could be fitted, and of each subset. A
  /// subset that could not be fitted has an empty matrix.
  std::vector<SparseMatrix> resample_weights;
  std::vector<SparseMatrix> subset_weights;
};

/// Each resample repeats the whole method, with its choice of alpha, by a criterion that allows for
/// the noise that resampling adds. The seed and the control are
/// those of `learning`. Throws InvalidInput if no resample can be fitted.
Bootstrap bootstrap_network(const Observations& observations, const LearnOptions& learning = {},
                            const BootstrapOptions& options = {});

}  // namespace graphopt
