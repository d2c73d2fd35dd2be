// What each node is to a weighted network: its centrality, and its community.
//
// The weights are a symmetric matrix, whose diagonal is ignored. Paths and communities use
// only their magnitudes, since reversing a variable changes the signs of its edges and nothing
// else.
#pragma once

#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt {

/// An edge's length is 1 / |weight| (Opsahl, Agneessens and Skvoretz, 2010).
struct PathCentrality {
  /// One over the sum of the distances to the other nodes of the largest component; 0 outside it.
  Vector closeness;
  /// The number of pairs whose shortest path passes through it. Equal paths share their pair.
  Vector betweenness;
};

/// It takes a shortest-path search from every node.
PathCentrality path_centrality(const SparseMatrix& weights, const Control& control = {});

/// A partition of high modularity, by the Louvain method (Blondel et al., 2008): the best of
/// several runs, which are always the same. Communities are numbered from 0, in order of their
/// first nodes.
std::vector<int> find_communities(const SparseMatrix& weights, const Control& control = {});

enum class NodeMeasure {
  kDegree,
  kStrength,           ///< the sum of its weights' magnitudes
  kExpectedInfluence,  ///< the sum with their signs
  kCloseness,
  kBetweenness,
  /// The two sums over the edges to other groups (Jones, Ma and McNally, 2021).
  kBridgeStrength,
  kBridgeExpectedInfluence,
};

/// For the bridges, `groups` has a number for each node, which is negative if it is in none.
Vector node_measure(const SparseMatrix& weights, NodeMeasure measure,
                    const std::vector<int>& groups = {}, const Control& control = {});

}  // namespace graphopt
