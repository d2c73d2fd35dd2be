// Which nodes have a path to a seed.
#pragma once

#include "base/disjoint_sets.hpp"

namespace graphopt::detail {

class Reach {
 public:
  /// for_neighbours(i, visit) must list each edge from both its ends. Paths do not cross nodes with
  /// a negative seed.
  template <class ForNeighbours>
  Reach(int size, const int* seeds, const ForNeighbours& for_neighbours) : regions_(size + 1) {
    for (int i = 0; i < size; ++i) {
      if (seeds[i] != 0) continue;
      // Once a node is reached, its other edges are left to their far ends.
      bool reached = includes(i);
      for_neighbours(i, [&](int j) {
        if (reached || seeds[j] < 0) return;
        regions_.join(i + 1, seeds[j] > 0 ? kSeeds : j + 1);
        reached = includes(i);
      });
    }
  }

  /// For a node whose seed is 0.
  bool includes(int node) { return regions_.find(node + 1) == kSeeds; }

 private:
  static constexpr int kSeeds = 0;  // the item that stands for them all
  DisjointSets regions_;
};

}  // namespace graphopt::detail
