// Runs Boykov-Kolmogorov within a budget, and lets pseudoflow finish what that leaves.
//
// The budget counts work, not time, so the answer is the same on every run.
#pragma once

#include <functional>
#include <optional>

#include "flow/search/excesses.hpp"
#include "flow/search/graph_traits.hpp"

namespace graphopt::detail {

template <class Total>
struct Solved {
  Total flow = 0;
  std::uint32_t time = 0;     ///< no node's stamp is later
  bool moved_excess = false;  ///< as pseudoflow does, to nodes that the source did not give it to
  bool is_done = true;

  void operator+=(const Solved& other) {
    flow += other.flow;
    time = std::max(time, other.time);
    moved_excess |= other.moved_excess;
    is_done &= other.is_done;
  }
};

struct SearchPlan {
  FlowSolver solver;
  bool keeps_trees = false;   ///< for a later search; otherwise only the source's side is marked
  bool may_stop = false;      ///< rather than hand over, if pseudoflow will follow anyway
  bool may_overdraw = false;  ///< which leaves the cut right, but no way to a feasible flow
};

/// Marks the nodes that excess can reach in at most this many steps. Returns false, leaving that
/// unfinished, if it reaches a deficit.
template <class Graph>
bool mark_source_side(const Graph& graph, int begin, int end, int steps, Executor& executor) {
  Buffer<int> queue(end - begin);
  int found = 0;
  for (int i = begin; i < end; ++i) {
    graph.node(i).tree = graph.node(i).excess > 0 ? kSourceTree : kFree;
    if (graph.node(i).excess > 0) queue[found++] = i;
  }
  for (int k = 0, step = 0; step < steps && k < found; ++step) {
    for (const int last_found = found; k < last_found; ++k) {
      if (k % 65536 == 0) executor.poll();
      const int i = queue[k];
      for (int arc = graph.arcs_begin(i), last = graph.arcs_end(i); arc < last; ++arc) {
        const int j = graph.head(i, arc);
        if (j < begin || j >= end || graph.node(j).tree != kFree || graph.residual(i, arc) == 0)
          continue;
        if (graph.node(j).excess < 0) return false;
        graph.node(j).tree = kSourceTree;
        queue[found++] = j;
      }
    }
  }
  return true;
}

/// After pseudoflow. Boykov-Kolmogorov also takes up any residue of rounding.
template <class Graph>
Solved<typename Graph::Total> mark_sides(const Graph& graph, int begin, int end, SearchPlan plan,
                                         Executor& executor) {
  if (!plan.keeps_trees && mark_source_side(graph, begin, end, end - begin, executor)) return {};
  Search<Graph> trees(graph, begin, end, 0);
  trees.plant_trees();
  trees.run(executor);
  return {trees.flow(), trees.time()};
}

/// Finishes a maximum flow among the nodes [begin, end). If Boykov-Kolmogorov is to run,
/// start(search) queues the nodes from which it should go on.
template <class Graph>
Solved<typename Graph::Total> settle(const Graph& graph, int begin, int end, std::uint32_t time,
                                     SearchPlan plan, GraphTraits traits, Executor& executor,
                                     const std::function<void(Search<Graph>&)>& start) {
  Search<Graph> search(graph, begin, end, time);
  if (plan.solver != FlowSolver::kPseudoflow) {
    start(search);
    const Index size = end - begin + graph.arcs_among(begin, end);
    bool is_done = search.run(executor, budget_for(size, traits, plan.solver));
    if (!is_done && !has_memory(Pseudoflow<Graph>::bytes_for(end - begin)))
      is_done = search.run(executor);  // slow is better than refused
    if (is_done || plan.may_stop) return {search.flow(), search.time(), false, is_done};
  }
  Solved<typename Graph::Total> solved{search.flow(), time, true};
  solved.flow +=
      run_pseudoflow(graph, begin, end, search.flow(), pseudoflow_options(traits), executor).flow;
  solved += mark_sides(graph, begin, end, plan, executor);
  return solved;
}

/// In a graph that leads one way, from an end with all the excess to one with all the deficits,
/// fills the arcs across the middle, and solves the two slabs side by side. What is left to do is
/// mostly near the seam; with more seams it outweighs the gain. Returns how much less excess there
/// then is, which may be negative, or nothing if the graph is not of that kind.
template <class Graph>
std::optional<typename Graph::Total> solve_in_slabs(const Graph& graph, int nodes,
                                                    Executor& executor) {
  using Total = typename Graph::Total;
  const auto reach = static_cast<int>(graph.reach());
  const int seam = nodes / 2;
  std::array<Total, 2> supply{}, demand{};
  for (int i = 0; i < nodes; ++i)
    (graph.node(i).excess > 0 ? supply : demand)[i >= seam] += graph.node(i).excess;
  const int near = supply[0] > 0 ? 0 : 1;
  if (supply[1 - near] != 0 || demand[near] != 0) return {};
  const int first = near == 0 ? seam - reach : seam;
  for (int i = first; i < first + reach; ++i) {
    for (int arc = graph.arcs_begin(i); arc < graph.arcs_end(i); ++arc) {
      const int j = graph.head(i, arc);
      if ((j >= seam) == (i >= seam)) continue;
      const auto room = graph.residual(i, arc);
      graph.push(i, arc, j, room);
      graph.node(i).excess -= room;
      graph.node(j).excess += room;
    }
  }
  return supply[near] - executor.sum_ranges(2, 1, [&](Index slab, Index /*end*/, int /*thread*/) {
    const int begin = slab == 0 ? 0 : seam, end = slab == 0 ? seam : nodes;
    run_pseudoflow(graph, begin, end, 0, {}, executor);
    Total left = 0;
    for (int i = begin; i < end; ++i) left += std::max<Total>(graph.node(i).excess, 0);
    return left;
  });
}

/// Where the terminals are few, the first search is often in vain. If they are far apart, every
/// path is long, and pseudoflow may finish in one sweep; if it does not, its flow is a good start.
/// Returns whether `solved` is then the maximum.
template <class Graph>
bool try_one_sweep(const Graph& graph, int nodes, SearchPlan plan, GraphTraits traits,
                   Solved<typename Graph::Total>& solved, Executor& executor) {
  constexpr int kLeastNodes = 1000, kFar = 16, kPushRounds = 12, kLeastForTwoThreads = 8000;
  constexpr int kRoundsAtSeam = 3;  // before push-relabel, which is the steadier on what remains
  if (plan.solver != FlowSolver::kAuto || nodes < kLeastNodes || !traits.has_few_terminals)
    return false;
  constexpr double kMostBytes = 0x1p28;  // for what is only a try
  const double bytes = Pseudoflow<Graph>::bytes_for(nodes);
  if ((bytes > kMostBytes && !traits.is_one_way) || !has_memory(1.5 * bytes)) return false;
  PseudoflowOptions settings =
      traits.is_one_way ? pseudoflow_options(traits) : PseudoflowOptions{1, true};
  const bool is_local = 8 * graph.reach() < nodes;
  if (!mark_source_side(graph, 0, nodes, kFar, executor)) {
    if (!kStoresArcs<Graph> || !traits.is_one_way) return false;
    settings.push_rounds = kPushRounds;
  } else if constexpr (kStoresArcs<Graph> && !std::is_floating_point_v<typename Graph::Total>) {
    if (plan.may_overdraw && traits.is_one_way && is_local && nodes >= kLeastForTwoThreads &&
        executor.threads() > 1) {
      if (const auto flow = solve_in_slabs(graph, nodes, executor)) {
        solved.flow += *flow;
        settings = {};
        settings.exact_rounds = kRoundsAtSeam;
        settings.push_rounds = kPushRounds;
      }
    }
  }
  const auto [flow, is_done] = run_pseudoflow(graph, 0, nodes, 0, settings, executor);
  solved += {flow, 0, true};
  if (is_done) solved += mark_sides(graph, 0, nodes, plan, executor);
  return is_done;
}

}  // namespace graphopt::detail
