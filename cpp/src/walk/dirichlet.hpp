// The linear system of a seeded graph: the seeds become ground, and their labels right-hand sides.
#pragma once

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
  Index unreached = 0;
};

/// `graph` has size(), degree(i) and for_neighbours(i, visit), which gives only positive weights.
template <class Graph>
Buffer<int> number_free_nodes(const Graph& graph, const int* seeds, bool connected,
                              Dirichlet& system) {
  const int size = graph.size();
  Reach reach(connected ? 0 : size, seeds, [&](int i, const auto& visit) {
    graph.for_neighbours(i, [&](int j, double /*weight*/) { visit(j); });
  });
  Buffer<int> row_of_node(size);
  int rows = 0;
  for (int i = 0; i < size; ++i) {
    const bool reached = seeds[i] == 0 && (connected || reach.includes(i));
    row_of_node[i] = reached ? rows++ : -1;
    system.unreached += seeds[i] == 0 && !reached ? 1 : 0;
  }
  system.node_of_row = Buffer<int>(rows);
  for (int i = 0; i < size; ++i) {
    if (row_of_node[i] >= 0) system.node_of_row[row_of_node[i]] = i;
  }
  return row_of_node;
}

/// `connected` promises that every node can reach a seed, which saves a search.
template <class Graph>
Dirichlet assemble(const Graph& graph, const int* seeds, bool connected, Executor& executor) {
  Dirichlet system;
  const Buffer<int> row_of_node = number_free_nodes(graph, seeds, connected, system);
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
