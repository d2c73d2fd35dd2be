// A spanning tree that grows from the ground along the heaviest edges (Prim, 1957).
//
// Weights within a factor of four count as equal and are taken breadth first, which keeps it
// shallow.
#pragma once

#include "walk/laplacian.hpp"

namespace graphopt::detail {

struct SpanningTree {
  static constexpr int kGround = -1;

  struct Branch {
    int node;
    int parent;
    double weight;
  };

  /// Every node must have a path to the ground.
  SpanningTree(const Laplacian& graph, Executor& executor);

  Buffer<Branch> branches;  ///< parents first

  /// Where each basin begins in `branches`, and then their end. A basin is a set of nodes that are
  /// joined by heavier edges than any that leaves it.
  std::vector<int> basin_starts;
};

/// Lowers the weights inside each basin to a large multiple of all that leaves it. A walk mixes
/// there long before it escapes, so heavier edges change almost nothing, but their rounding would
/// swamp the way out. Returns a bound, at most `allowed`, on the change in any probability.
double flatten_basins(Laplacian& graph, SpanningTree& tree, double allowed);

}  // namespace graphopt::detail
