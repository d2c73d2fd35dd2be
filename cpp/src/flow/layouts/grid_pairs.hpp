// A grid as a general graph, for what its own layout cannot hold.
#pragma once

#include "base/grid_walk.hpp"
#include "base/memory.hpp"

namespace graphopt::detail {

inline Index count_edges(const Grid& grid) {
  Index edges = 0;
  for (int k = 0; k < grid.families(); ++k) edges += grid.family_size(k);
  return edges;
}

/// The tail and head of each edge, family after family.
inline std::vector<int> pairs_of(const Grid& grid) {
  const Index edges = count_edges(grid);
  checked_int(2 * edges, "arcs");
  require_room(24.0 * edges, "use fewer offsets", "a grid of ", edges, " edges");
  std::vector<int> ends;
  ends.reserve(2 * edges);
  for (int k = 0; k < grid.families(); ++k) {
    const Family family(grid, k);
    family.for_edges(0, family.rows(), [&](Index /*edge*/, Index tail, Index head) {
      ends.insert(ends.end(), {static_cast<int>(tail), static_cast<int>(head)});
    });
  }
  return ends;
}

/// The families' values in that order.
template <class Value>
std::vector<Value> joined(const Grid& grid, const ArrayViews<Value>& families) {
  std::vector<Value> values;
  values.reserve(count_edges(grid));
  for (int k = 0; k < grid.families(); ++k)
    values.insert(values.end(), families[k].data(), families[k] + grid.family_size(k));
  return values;
}

}  // namespace graphopt::detail
