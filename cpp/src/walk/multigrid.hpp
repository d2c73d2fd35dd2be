// Aggregation multigrid with a polynomial W-cycle (Axelsson and Vassilevski, 1989), as a
// preconditioner.
#pragma once

#include "walk/aggregation.hpp"
#include "walk/cholesky.hpp"
#include "walk/lanes.hpp"

namespace graphopt::detail {

/// The levels, which all right-hand sides share.
class Multigrid {
 public:
  Multigrid(const Laplacian& finest, Executor& executor);

  int levels() const { return static_cast<int>(coarse_.size()) + 1; }
  const Laplacian& graph(int level) const { return level == 0 ? finest_ : coarse_[level - 1]; }
  const Aggregates& aggregates(int level) const { return aggregates_[level]; }
  const Cholesky& coarsest() const { return coarsest_; }

  /// Whether a level is small enough, beside those above it, to be visited twice.
  bool doubles(int level) const { return doubles_[level]; }

  /// Whether every aggregate passed the quality test at its strictest.
  bool is_tight() const { return looseness_ == 1; }

 private:
  const Laplacian& finest_;
  double looseness_ = 1;
  std::vector<Laplacian> coarse_;
  std::vector<Aggregates> aggregates_;
  std::vector<bool> doubles_;
  Cholesky coarsest_;
};

/// The vectors of one solve.
template <class Value>
class Cycle {
 public:
  Cycle(const Multigrid& grid, Executor& executor) : grid_(grid), executor_(executor) {
    for (int level = 0; level < grid.levels(); ++level) {
      const Index size = grid.graph(level).size;
      const auto coarse_only = [&] { return Buffer<Value>(level > 0 ? size + 1 : 0, Value{}); };
      work_.push_back({Buffer<Value>(size), coarse_only(), coarse_only()});
    }
  }

  /// z is roughly the solution of L z = b.
  void apply(const Value* b, Value* z, int level = 0) {
    if (level + 1 == grid_.levels()) return grid_.coarsest().solve(b, z);
    smooth_forward(level, b, z);
    restrict_residual(level, z);
    Work& coarse = work_[level + 1];
    prolong(level, solve_roughly(coarse.right_side.data(), coarse.solution.data(),
                                 grid_.doubles(level + 1), level + 1));
    smooth_backward(level, b, z);
  }

  /// Approximates the coarse inverse by q(M L) / L, with q(t) = slope t (1 - t / root).
  ///
  /// The polynomial is fixed. Steps of conjugate gradients here would be tuned to wherever the
  /// energy is, and could reverse the correction of a weakly attached region, which has none. q
  /// stays below its own root, so every level is positive definite. Returns the factor to apply to
  /// the solution, and spoils b.
  double solve_roughly(Value* b, Value* x, bool twice, int level = 0) {
    constexpr double kSlope = 3.5;
    constexpr double kRoot = 1.5;
    const Laplacian& graph = grid_.graph(level);
    apply(b, x, level);
    if (level + 1 == grid_.levels() || !twice) return 1;
    for_chunks(graph, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) b[i] = b[i] - graph.outflow(i, x) * (1 / kRoot);
    });
    apply(b, x, level);
    return kSlope;
  }

 private:
  /// A coarse solution has a last entry of zero, which nodes without an aggregate read.
  struct Work {
    Buffer<Value> smoothed;
    Buffer<Value> right_side;
    Buffer<Value> solution;
  };

  template <class Task>
  void for_chunks(const Laplacian& graph, const Task& task) {
    executor_.for_ranges(graph.size, graph.chunk,
                         [&](Index begin, Index end, int) { task(begin, end); });
  }

  /// What a node with neighbours in other chunks adds to its diagonal (Baker et al., 2011). Without
  /// it, two such nodes that are tightly bound would swap values for ever.
  static double inertia(const Laplacian& graph, Index i) {
    double sum = 0;
    for (int k = graph.rows[i].foreign; k < graph.rows[i].later; ++k) sum += graph.weights[k];
    return sum / 2;
  }
  static double damping(const Laplacian& graph, Index i) {
    return 1 / (1 + inertia(graph, i) * graph.inverse_degree[i]);
  }

  /// Gauss-Seidel from zero. A node's residual is then what its neighbours that came too late bring
  /// in. Those of its chunk add that as they go, while their weights are at hand.
  void smooth_forward(int level, const Value* b, Value* residual) {
    const Laplacian& graph = grid_.graph(level);
    Value* x = work_[level].smoothed.data();
    if (graph.size > 10000) executor_.poll();
    for_chunks(graph, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        const Laplacian::Row row = graph.rows[i];
        Value own =
            (b[i] + graph.weighted_sum(row.begin, row.foreign, x)) * graph.inverse_degree[i];
        if (row.foreign < row.later) own = own * damping(graph, i);
        x[i] = own;
        residual[i] = Value{};
        for (int k = row.begin; k < row.foreign; ++k) {
          residual[graph.neighbours[k]] += own * graph.weights[k];
        }
      }
    });
  }

  void restrict_residual(int level, Value* residual) {
    const Laplacian& graph = grid_.graph(level);
    const Aggregates& groups = grid_.aggregates(level);
    const Value* x = work_[level].smoothed.data();
    for_chunks(graph, [&](Index begin, Index /*end*/) {
      for (const int i : graph.borders[begin / graph.chunk]) {
        residual[i] += graph.weighted_sum(graph.rows[i].foreign, graph.rows[i].later, x) +
                       x[i] * inertia(graph, i);
      }
    });
    Value* coarse = work_[level + 1].right_side.data();
    for_chunks(grid_.graph(level + 1), [&](Index begin, Index end) {
      std::fill(coarse + begin, coarse + end, Value{});
      for (int k = groups.starts[begin]; k < groups.starts[end]; ++k) {
        coarse[groups.of[groups.members[k]]] += residual[groups.members[k]];
      }
    });
  }

  void prolong(int level, double factor) {
    const int* group = grid_.aggregates(level).of.data();
    const Value* coarse = work_[level + 1].solution.data();
    Value* x = work_[level].smoothed.data();
    for_chunks(grid_.graph(level), [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) x[i] += coarse[group[i]] * factor;
    });
  }

  void smooth_backward(int level, const Value* b, Value* z) {
    const Laplacian& graph = grid_.graph(level);
    const Value* x = work_[level].smoothed.data();
    for_chunks(graph, [&](Index begin, Index end) {
      for (Index i = end - 1; i >= begin; --i) {
        const Laplacian::Row& row = graph.rows[i];
        const Value known = b[i] + graph.weighted_sum(row.begin, row.later, x);
        z[i] = (known + graph.weighted_sum(row.later, row.end, z)) * graph.inverse_degree[i];
        if (row.foreign < row.later) z[i] = x[i] + (z[i] - x[i]) * damping(graph, i);
      }
    });
  }

  const Multigrid& grid_;
  Executor& executor_;
  std::vector<Work> work_;
};

}  // namespace graphopt::detail
