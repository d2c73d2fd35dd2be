// Lends a graph's excesses to pseudoflow, and takes them back.
//
// Pseudoflow moves whole excesses, not only what will arrive. So an integer excess may outgrow its
// node's field, and a huge or infinite float would round away the flows that it passes.
#pragma once

#include <cmath>

#include "flow/search/pseudoflow.hpp"

namespace graphopt::detail {

/// What one path can carry from an excess to a deficit: at least half of the most that any can.
template <class Graph>
double wide_path(const Graph& graph, int begin, int end, Executor& executor) {
  // Widths with one exponent count as equal, so the nodes wait in buckets and not in a heap.
  constexpr int kLeast = -1074, kInfinite = 1024;
  const auto rank = [](double width) {
    return (std::isinf(width) ? kInfinite : std::ilogb(width)) - kLeast;
  };
  std::vector<std::vector<int>> waiting(kInfinite - kLeast + 1);
  std::vector<std::int16_t> ranks(end - begin, -1);
  int best = -1;
  const auto reach = [&](int i, int width) {
    if (width <= ranks[i - begin]) return;
    ranks[i - begin] = static_cast<std::int16_t>(width);
    waiting[width].push_back(i);
    if (graph.node(i).excess < 0)
      best = std::max(best, std::min(width, rank(-graph.node(i).excess)));
  };
  for (int i = begin; i < end; ++i)
    if (graph.node(i).excess > 0) reach(i, rank(graph.node(i).excess));
  for (int width = kInfinite - kLeast; width > best; --width) {
    for (Index k = 0; k < length(waiting[width]) && width > best; ++k) {
      if (k % 65536 == 65535) executor.poll();
      const int i = waiting[width][k];
      for (int arc = graph.arcs_begin(i); arc < graph.arcs_end(i) && ranks[i - begin] == width;
           ++arc) {
        const int j = graph.head(i, arc);
        if (j >= begin && j < end && ranks[j - begin] < width && graph.residual(i, arc) > 0)
          reach(j, std::min(width, rank(graph.residual(i, arc))));
      }
    }
  }
  return best < 0 ? 0 : std::ldexp(1.0, best + kLeast);
}

/// No node lends more than a ration, which is a modest multiple of flow that is known to exist.
/// If less than a ration arrives, more would not have helped.
template <class Graph>
Progressed<double> pseudoflow_in_rations(const Graph& graph, int begin, int end, double known,
                                         PseudoflowOptions settings, Executor& executor) {
  Pseudoflow<Graph> search(graph, begin, end, executor);
  for (double flow = 0;;) {
    double largest = 0;
    for (int i = begin; i < end; ++i) largest = std::max(largest, graph.node(i).excess);
    double ration = kMostExcessPerFlow * (known + flow);
    if (largest > ration) {
      const double widest = finite_or_refuse(wide_path(graph, begin, end, executor));
      if (widest == 0) return {flow, true};
      ration = std::max(ration, kMostExcessPerFlow * widest);
    }
    ration = std::min(ration, std::numeric_limits<double>::max() / (end - begin));
    for (int i = begin; i < end; ++i) {
      double& excess = graph.node(i).excess;
      search.excess(i) = std::min(excess, ration);
      excess = excess > ration ? excess - ration : 0;
    }
    const auto [arrived, is_done] = search.run(settings);
    flow = finite_or_refuse(flow + arrived);
    for (int i = begin; i < end; ++i) graph.node(i).excess += search.excess(i);
    if (!is_done || largest <= ration || arrived < ration / 2) return {flow, is_done};
  }
}

template <class Graph>
Progressed<typename Graph::Total> pseudoflow_in_integers(const Graph& graph, int begin, int end,
                                                         PseudoflowOptions settings,
                                                         Executor& executor) {
  using Excess = decltype(graph.node(0).excess);
  Pseudoflow<Graph> search(graph, begin, end, executor);
  for (int i = begin; i < end; ++i) search.excess(i) = graph.node(i).excess;
  const auto outcome = search.run(settings);
  bool fits = true;
  for (int i = begin; i < end; ++i) {
    graph.node(i).excess = static_cast<Excess>(search.excess(i));
    fits &= graph.node(i).excess == search.excess(i);
  }
  if constexpr (sizeof(Excess) < sizeof(outcome.flow)) {
    if (fits) return outcome;
    // What is too much for a node flows on to those with room, as there was before it came.
    constexpr Excess kMost = std::numeric_limits<Excess>::max();
    for (int i = begin; i < end; ++i) {
      const bool lacks = search.excess(i) < 0;
      if (!lacks) graph.node(i).excess = kMost;
      search.excess(i) = lacks ? 0 : search.excess(i) - kMost;
    }
    search.run({1});
    for (int i = begin; i < end; ++i) graph.node(i).excess += static_cast<Excess>(search.excess(i));
  }
  return outcome;
}

/// Returns the flow that it adds to the `known`. The trees are left invalid.
template <class Graph>
Progressed<typename Graph::Total> run_pseudoflow(const Graph& graph, int begin, int end,
                                                 [[maybe_unused]] typename Graph::Total known,
                                                 PseudoflowOptions settings, Executor& executor) {
  if constexpr (std::is_floating_point_v<typename Graph::Total>) {
    return pseudoflow_in_rations(graph, begin, end, known, settings, executor);
  } else {
    return pseudoflow_in_integers(graph, begin, end, settings, executor);
  }
}

}  // namespace graphopt::detail
