#pragma once

#include <vector>

#include "base/check.hpp"

namespace graphopt::detail {

/// Each node's edges.
struct Incidence {
  struct End {
    int other;
    int place;  ///< twice the edge, plus 1 if this node is its head
  };

  Incidence(int nodes, Index edges, const int* ends);

  struct Range {
    const End *first, *last;
    const End* begin() const { return first; }
    const End* end() const { return last; }
  };
  Range of(int node) const { return {list.data() + starts[node], list.data() + starts[node + 1]}; }

  std::vector<int> starts;
  std::vector<End> list;  ///< without loops
};

}  // namespace graphopt::detail
