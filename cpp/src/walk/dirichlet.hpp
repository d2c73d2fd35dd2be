// The linear system of a seeded graph: the seeds become ground, and their labels right-hand sides.
#pragma once

#include <cstdint>
#include <vector>

#include "base/reach.hpp"
#include "walk/laplacian.hpp"

namespace graphopt::detail {

struct Dirichlet {
  /// A free node's edge to a seed.
  struct Tie {
    int row;
    int label;  ///< from 0
    double weight;
  };

  int rows() const { return static_cast<int>(node_of_row.size()); }

  Laplacian graph;
  Buffer<int> node_of_row;
  std::vector<Tie> ties;  ///< sorted by label
};

/// Marks the unlabelled nodes that a seed can reach. `connected` promises that it can reach all,
/// which saves a search.
template <class ForNeighbours>
Buffer<std::uint8_t> free_nodes(int size, const int* seeds, bool connected,
                                const ForNeighbours& for_neighbours) {
  Reach reach(connected ? 0 : size, seeds, for_neighbours);
  Buffer<std::uint8_t> is_free(size);
  std::transform(seeds, seeds + size, is_free.data(), [](int seed) { return seed == 0; });
  for (int i = 0; !connected && i < size; ++i) is_free[i] = seeds[i] == 0 && reach.includes(i);
  return is_free;
}

/// `graph` has size(), degree(i) and for_neighbours(i, visit), which gives only positive weights.
template <class Graph>
Dirichlet assemble(const Graph& graph, const int* seeds, const std::uint8_t* is_free,
                   Executor& executor) {
  Dirichlet system;
  system.node_of_row = Buffer<int>(std::count(is_free, is_free + graph.size(), 1));
  Buffer<int> row_of_node(graph.size(), -1);
  for (int i = 0, row = 0; i < graph.size(); ++i) {
    if (is_free[i] != 0) system.node_of_row[row_of_node[i] = row++] = i;
  }
  const auto room = [&](Index begin, Index end) {
    Index total = 0;
    for (Index row = begin; row < end; ++row) total += graph.degree(system.node_of_row[row]);
    return total;
  };
  system.graph = Laplacian(system.rows(), executor, room, [&](int row, RowSum& links) {
    double ground = 0;
    graph.for_neighbours(system.node_of_row[row], [&](int j, double weight) {
      if (row_of_node[j] >= 0) {
        links.add_distinct(row_of_node[j], weight);
      } else if (seeds[j] > 0) {
        ground += weight;
      }
    });
    return ground;
  });
  Index most_ties = 0;
  for (int row = 0; row < system.graph.size; ++row) {
    if (system.graph.ground[row] == 0) continue;
    const Index before = length(system.ties);
    graph.for_neighbours(system.node_of_row[row], [&](int j, double weight) {
      if (seeds[j] > 0) system.ties.push_back({row, seeds[j] - 1, weight});
    });
    most_ties = std::max(most_ties, length(system.ties) - before);
  }
  system.graph.weight_error =
      static_cast<double>(most_ties + 1) * std::numeric_limits<double>::epsilon() / 2;
  std::stable_sort(system.ties.begin(), system.ties.end(),
                   [](const auto& a, const auto& b) { return a.label < b.label; });
  return system;
}

}  // namespace graphopt::detail
