// Where the Cholesky factor of a sparse matrix has its entries, in a minimum-degree order.
#pragma once

#include <Eigen/OrderingMethods>
#include <optional>

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

struct FactorPattern {
  /// Empty if the factor would take more multiplications or entries than these. A graph has a
  /// `size`, its `entries`, which count each edge twice, and for_neighbours(j, visit(i, value)).
  template <class Graph>
  static std::optional<FactorPattern> within(const Graph& graph, double most_work,
                                             double most_entries, Executor& executor) {
    FactorPattern pattern;
    if (graph.size == 0) return pattern;
    pattern.find_order(graph);
    if (!pattern.find_rows(graph, most_work, most_entries, executor)) return {};
    return pattern;
  }

  std::vector<int> order;     ///< the node that is eliminated k-th
  std::vector<int> position;  ///< its inverse
  std::vector<Index> starts;  ///< of each column's rows
  Buffer<int> rows;           ///< below the diagonal, and increasing

 private:
  template <class Graph>
  void find_order(const Graph& graph) {
    Eigen::SparseMatrix<float> lower(graph.size, graph.size);
    lower.resizeNonZeros(checked_int(2 * (graph.entries + graph.size), "edges") / 2);
    int count = 0;
    for (int j = 0; j < graph.size; ++j) {
      lower.innerIndexPtr()[count++] = j;
      graph.for_neighbours(j, [&](int i, double /*value*/) {
        if (i > j) lower.innerIndexPtr()[count++] = i;
      });
      lower.outerIndexPtr()[j + 1] = count;
    }
    lower.resizeNonZeros(count);
    lower.coeffs().setOnes();
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> found;
    Eigen::AMDOrdering<int>()(lower.selfadjointView<Eigen::Lower>(), found);
    order.assign(found.indices().data(), found.indices().data() + graph.size);
    position.resize(graph.size);
    for (int k = 0; k < graph.size; ++k) position[order[k]] = k;
  }

  template <class Graph>
  bool find_rows(const Graph& graph, double most_work, double most_entries, Executor& executor) {
    const int size = graph.size;
    std::vector<int> parent(size, -1), seen(size, -1);
    // A row's non-zeros lie on the paths from its earlier neighbours up the elimination tree.
    const auto for_row = [&](int row, const auto& visit) {
      if (row % 256 == 0) executor.poll();
      graph.for_neighbours(order[row], [&](int neighbour, double /*value*/) {
        for (int k = position[neighbour]; k < row && seen[k] != row; k = parent[k]) {
          if (parent[k] < 0) parent[k] = row;
          seen[k] = row;
          visit(k);
        }
      });
    };
    std::vector<Index> next(size, 0);
    Index work = 0, entries = 0;
    for (int row = 0; row < size; ++row) {
      for_row(row, [&](int k) {
        work += ++next[k];
        ++entries;
      });
      if (static_cast<double>(work) > most_work || static_cast<double>(entries) > most_entries)
        return false;
    }
    require_memory(12.0 * entries, "a direct solve", "use the multigrid solver");
    starts.assign(size + 1, 0);
    for (int k = 0; k < size; ++k) starts[k + 1] = starts[k] + std::exchange(next[k], starts[k]);
    rows = Buffer<int>(entries);
    seen.assign(size, -1);
    for (int row = 0; row < size; ++row) for_row(row, [&](int k) { rows[next[k]++] = row; });
    return true;
  }
};

}  // namespace graphopt::detail
