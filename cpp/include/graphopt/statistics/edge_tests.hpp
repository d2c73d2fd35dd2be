// How sure each edge is: intervals and tests for partial correlations, and for their differences.
#pragma once

#include <string>
#include <vector>

#include "graphopt/data/observations.hpp"

namespace graphopt {

/// What a pair is regressed on.
enum class Conditioning {
  kAuto,  ///< kAll if there are more than three rows for each variable
  kAll,   ///< every other variable: the classical test, which is exact for Gaussian rows
  /// The neighbours of either end in an estimate of the graph (after Ren et al., 2015, and Liu,
  /// 2013). It needs a sparse network, rather than many rows.
  kNeighbors,
};

struct EdgeTestOptions {
  double level = 0.95;  ///< of the intervals
  Conditioning conditioning = Conditioning::kAuto;
  /// With more variables than this, only the pairs with small p-values are kept.
  Eigen::Index most_complete = 2000;
  std::vector<std::string> names;  ///< for messages
  Control control;
  bool paired = false;  ///< whether the samples of a comparison are the same rows, in order
};

/// One entry for each pair that is kept, with first < second.
struct PairTests {
  std::vector<int> first;
  std::vector<int> second;
  std::vector<double> estimate;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> p_value;
  /// Benjamini and Hochberg's (1995), among all pairs. Those left out count with a p-value of 1.
  std::vector<double> q_value;
  Conditioning conditioning = Conditioning::kAll;  ///< the one that was used
  double kept_below = 1;  ///< the p-value above which pairs may have been left out
  std::vector<DataSummary> summaries = {};  ///< one for each sample
};

struct EdgeTests : PairTests {
  Vector unexplained;  ///< the share of each variable's variance that the others leave
};

/// `estimate` is a's partial correlation less b's, or of more groups the largest less the least.
struct NetworkComparison : PairTests {
  std::vector<double> estimate_a;
  std::vector<double> estimate_b;
  Matrix estimates = {};  ///< a row for each pair, and a column for each group
};

/// The variances fit the observation model. Where rows do not look Gaussian, the jackknife
/// raises them; a covariance matrix is taken to be of Gaussian rows.
/// Throws InvalidInput if a variable is a combination of those that it is regressed on.
EdgeTests edge_tests(const Observations& observations, const EdgeTestOptions& options = {});

/// For two samples of the same variables, which are independent unless `paired`.
NetworkComparison compare_networks(const Observations& a, const Observations& b,
                                   const EdgeTestOptions& options = {});

/// For two or more. Of three or more, it tests whether a pair is the same in all, and the interval
/// of the range allows for its two groups having been picked.
NetworkComparison compare_groups(const std::vector<Observations>& groups,
                                 const EdgeTestOptions& options = {});

}  // namespace graphopt
