// What each node is to a weighted network: its centrality, and its community.
//
// The weights are a symmetric matrix, whose diagonal is ignored. Only their magnitudes count here,
// since reversing a variable changes the signs of its edges and nothing else.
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

}  // namespace graphopt
