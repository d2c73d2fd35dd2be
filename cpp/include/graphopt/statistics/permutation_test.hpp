// Whether groups' networks differ, by learning them again with the groups' labels permuted: the
// network comparison test (van Borkulo et al., 2023).
//
// Each statistic is a quantity's range over the groups, which for two is the size of their
// difference. A smaller group's network is shrunk more, so each group's mean over the permutations
// is subtracted first. Each p-value counts the observed groups as one of the permutations.
#pragma once

#include "graphopt/statistics/learn_network.hpp"
#include "graphopt/statistics/node_measures.hpp"

namespace graphopt {

struct PermutationOptions {
  int n_permutations = 1000;
  bool paired = false;  ///< whether all groups are the same rows, in order
};

/// Of several quantities.
struct RangeTests {
  Matrix estimates;  ///< a row for each quantity, and a column for each group
  std::vector<double> p_value;
  /// The least false-discovery rate at which it is found: the number of ranges that are as large in
  /// a permutation, on average, over the number observed (Storey and Tibshirani, 2003).
  std::vector<double> q_value;
};

/// Below the diagonal, a matrix of weights for each group.
using GroupWeights = std::vector<SparseMatrix>;

struct PermutationTest {
  std::vector<LearnedNetwork> networks;

  double structure_p_value = 1;   ///< of the largest range of any edge's weight
  std::vector<double> strengths;  ///< each network's sum of its weights' magnitudes
  double strength_p_value = 1;

  /// The pairs that are an edge in any group, with first < second.
  std::vector<int> first;
  std::vector<int> second;
  RangeTests edges;

  /// Those observed, and then those of each permutation that could be fitted.
  std::vector<GroupWeights> weights;
  int n_failed = 0;
  std::string failure;  ///< the commonest reason
};

/// It permutes rows, or whole subjects if there are at least eight, or blocks of time. The seed and
/// the control are those of `learning`. Throws InvalidInput if no permutation can be fitted.
PermutationTest permutation_test(const std::vector<Observations>& groups,
                                 const LearnOptions& learning = {},
                                 const PermutationOptions& options = {});

/// Tests each node's measure, from a PermutationTest's `weights`.
RangeTests test_nodes(const std::vector<GroupWeights>& weights, NodeMeasure measure,
                      const std::vector<int>& node_groups = {}, const Control& control = {});

}  // namespace graphopt
