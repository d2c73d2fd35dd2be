// Lays a graph out for NestedCuts, and turns its pieces into breakpoints.
#include "graphopt/flow/parametric_cut.hpp"

#include "flow/layouts/arc_store.hpp"
#include "flow/layouts/grid_pairs.hpp"
#include "flow/layouts/inner_network.hpp"
#include "flow/parametric/breakpoints.hpp"
#include "flow/parametric/exact/audit.hpp"
#include "flow/parametric/nested_cuts.hpp"
#include "flow/presolve/grid_closure.hpp"

namespace graphopt {
namespace detail {
namespace {

/// A node without a slope may be tied between the sides. It then waits until excess can reach it
/// by more than the rounding `tolerance`.
template <class Graph>
void postpone_tied_nodes(NestedCuts<Graph>& cuts, const std::vector<Piece>& pieces,
                         double tolerance, Stages& stages) {
  const int waiting = stages.never() + 1;
  std::vector<int> sources;  // in the order of their stages
  for (const Piece& piece : pieces) {
    for (int k = piece.begin; k < piece.end && piece.threshold < kInfinity; ++k) {
      const int i = cuts.order()[k];
      if (cuts.slope(i) > 0 || cuts.search().excess(i) > tolerance) {
        sources.push_back(i);
      } else {
        stages.of[i] = waiting;
      }
    }
  }
  std::vector<int> reached;
  for (const int source : sources) {
    for (reached.push_back(source); !reached.empty();) {
      const int i = reached.back();
      reached.pop_back();
      cuts.search().for_open_arcs(i, tolerance, [&](int j) {
        if (stages.of[j] != waiting) return;
        stages.of[j] = stages.of[i];
        reached.push_back(j);
      });
    }
  }
  std::replace(stages.of.begin(), stages.of.end(), waiting, stages.never());
}

/// `smallest` is the least magnitude, other than 0, of an arc's capacity or a node's base. Nodes in
/// no piece never join.
template <class Graph>
Stages stages_of(NestedCuts<Graph>& cuts, std::vector<Piece> pieces, double smallest) {
  constexpr double kCrumb = 1e-7;  // above the rounding of large flows, and below any real one
  std::sort(pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) {
    return std::pair(a.threshold, a.begin) < std::pair(b.threshold, b.begin);
  });
  const auto is_finite = [](const Piece& piece) { return std::isfinite(piece.threshold); };
  Stages stages{static_cast<int>(std::count_if(pieces.begin(), pieces.end(), is_finite))};
  stages.of.assign(cuts.order().size(), stages.never());
  int stage = 0;
  for (const Piece& piece : pieces) {
    stage += is_finite(piece) ? 1 : 0;
    for (int k = piece.begin; k < piece.end && piece.threshold < kInfinity; ++k)
      stages.of[cuts.order()[k]] = stage;
  }
  postpone_tied_nodes(cuts, pieces, smallest < kInfinity ? kCrumb * smallest : 0, stages);
  return stages;
}

/// As Audit takes them.
struct Excesses {
  double base(int i) const { return bases[i]; }
  double slope(int i) const { return slopes[i]; }
  Dyadic exact_base(int i) const { return bases[i]; }

  const std::vector<double>&bases, &slopes;
};

/// Empty if the arcs turn out to have too little capacity to be constraints, or rounding shows.
template <class Arcs>
std::optional<ParametricCut> cut_closure(const Arcs& arcs, double least_capacity,
                                         const RisingTerms& terms, Executor& executor) {
  if (!terms.is_finite() || !is_ample(least_capacity, terms.most_supply())) return {};
  using Graph = ClosureGraph<double, Arcs>;
  NestedCuts<Graph> cuts({arcs, nullptr}, terms.nodes(), terms.bases.data(), terms.slopes.data(),
                         true, executor);
  std::vector<Piece> pieces = cuts.run(terms.nodes(), terms.lower, terms.upper);
  constexpr double kNearlyFull = 1 - 1e-6;  // the search stops just short of each breakpoint
  for (int i = 0; i < terms.nodes() && least_capacity < kInfinity; ++i)
    if (cuts.search().carried(i) >= kNearlyFull * least_capacity) return {};
  const Stages stages = stages_of(cuts, std::move(pieces), terms.smallest_base);
  std::vector<double> thresholds =
      thresholds_of(terms, stages, std::vector<double>(stages.never() + 1));

  // Only the trees' arcs carry flow, and the stages break no constraint.
  const auto tree_arcs = [&](const auto& visit) {
    for (int i = 0; i < terms.nodes(); ++i) {
      const TreeArc<double>& link = cuts.search().link(i);
      if (link.parent == kNoNode) continue;
      visit(link.room == kInfinity ? FlowingEdge{i, link.parent, kInfinity, 0, link.back}
                                   : FlowingEdge{link.parent, i, kInfinity, 0, link.room});
    }
  };
  const Excesses excesses{terms.bases, terms.slopes};
  if (!Audit(excesses, tree_arcs, thresholds, terms.lower, terms.upper).passes()) return {};
  return breakpoints_of(terms, thresholds, stages, CutCapacities(stages));
}

/// Holds the nodes that infinite capacities tie to one terminal, and fills their arcs to the rest.
/// `sign` is 1 for the source, and -1 for the sink.
void hold_at_terminal(const ArcGraph<double>& graph, double sign, std::vector<double>& bases) {
  const double held = sign * kInfinity;
  std::vector<int> queue;
  for (int i = 0; i < length(bases); ++i)
    if (bases[i] == held) queue.push_back(i);
  for (Index k = 0; k < length(queue); ++k) {
    const int i = queue[k];
    for (int arc = graph.arcs_begin(i); arc < graph.arcs_end(i); ++arc) {
      const int j = graph.head(i, arc);
      const double room = sign > 0 ? graph.residual(i, arc) : graph.reverse_residual(arc, j);
      if (bases[j] == held) continue;
      bases[j] += sign * room;
      if (std::isnan(bases[j])) refuse_infinite_cut();
      if (bases[j] == held) queue.push_back(j);
    }
  }
}

/// ends(e) and capacities(e) are as for ArcStore.
template <class Ends, class Capacities>
ParametricCut cut_any_graph(Index edges, const Ends& ends, const Capacities& capacities,
                            const RisingTerms& terms, Executor& executor) {
  const int nodes = terms.nodes();
  const ArcStore<double> store(nodes, edges, ends, capacities, executor, true);
  const ArcGraph<double>& graph = store.graph();
  std::vector<double> bases(nodes), slopes(nodes);
  for (int i = 0; i < nodes; ++i) {
    bases[store.place(i)] = terms.bases[i];
    slopes[store.place(i)] = terms.slopes[i];
  }
  hold_at_terminal(graph, 1, bases);
  hold_at_terminal(graph, -1, bases);
  std::vector<int> order(nodes);
  std::iota(order.begin(), order.end(), 0);
  const auto held = std::stable_partition(order.begin(), order.end(),
                                          [&](int i) { return std::isfinite(bases[i]); });
  const auto free = static_cast<int>(held - order.begin());
  double smallest = terms.smallest_base;
  for (int arc = 0; arc < graph.arcs_begin(nodes); ++arc)
    smallest = graph.residual(0, arc) > 0 ? std::min(smallest, graph.residual(0, arc)) : smallest;

  NestedCuts<ArcGraph<double>> cuts(graph, nodes, bases.data(), slopes.data(), false, executor);
  const Stages placed =
      stages_of(cuts, cuts.run(std::move(order), free, terms.lower, terms.upper), smallest);
  Stages stages = placed;
  for (int i = 0; i < nodes; ++i)
    stages.of[i] = bases[store.place(i)] == kInfinity ? 0 : placed.of[store.place(i)];

  std::vector<double> changes(stages.never() + 1);
  for (Index e = 0; e < edges; ++e) {
    const auto [tail, head] = ends(e);
    const int from = stages.of[tail], to = stages.of[head];
    if (from == to) continue;
    const double capacity = from < to ? capacities(e).first : capacities(e).second;
    changes[std::min(from, to)] += capacity;
    changes[std::max(from, to)] -= capacity;
  }
  std::vector<double> thresholds = thresholds_of(terms, stages, changes);

  // The held nodes' arcs are in the others' bases, so the audit sees them as nodes without terms.
  const auto is_free = [&](int i) { return std::isfinite(bases[store.place(i)]); };
  std::vector<double> free_bases(nodes), free_slopes(nodes);
  for (int i = 0; i < nodes; ++i) {
    free_bases[i] = is_free(i) ? bases[store.place(i)] : 0;
    free_slopes[i] = is_free(i) ? terms.slopes[i] : 0;
  }
  const auto free_edges = [&](const auto& visit) {
    executor.poll();
    for (Index e = 0; e < edges; ++e) {
      const auto [tail, head] = ends(e);
      const auto [capacity, reverse] = capacities(e);
      if (tail == head || capacity + reverse == 0) continue;
      if (free < nodes && !(is_free(tail) && is_free(head))) continue;
      FlowingEdge edge{tail, head, capacity, reverse, graph.arcs[store.arc_of(e)].flow};
      visit(edge);
    }
  };
  const Excesses excesses{free_bases, free_slopes};
  if (Audit audit(excesses, free_edges, thresholds, terms.lower, terms.upper); !audit.passes()) {
    audit.mend(exact_thresholds, executor);
    for (int i = 0; i < nodes; ++i)
      if (!is_free(i)) thresholds[i] = -bases[store.place(i)];
    stages = stages_by(thresholds);
  }

  CutCapacities severed(stages);
  for (Index e = 0; e < edges; ++e) {
    const int from = stages.of[ends(e).first], to = stages.of[ends(e).second];
    const double capacity = from < to ? capacities(e).first : capacities(e).second;
    if (capacity > 0) severed.add(std::min(from, to), std::max(from, to), capacity);
  }
  return breakpoints_of(terms, thresholds, stages, std::move(severed));
}

}  // namespace
}  // namespace detail

ParametricCut parametric_cut(const Grid& grid, const ParametricTerminals& terminals,
                             const ArrayViews<double>& edges, const ArrayViews<double>& reverse,
                             const ParametricOptions& options) {
  using namespace detail;
  for (const auto* array :
       {&terminals.source, &terminals.sink, &terminals.source_slope, &terminals.sink_slope})
    check_on_grid("an array of the terminals", *array, grid.shape());
  check_lengths("edges", edges, grid);
  check_lengths("reverse", reverse, grid);
  Executor executor(options.control);
  const RisingTerms terms(grid.size(), terminals, options);
  check_families_present("edges", grid, edges);
  if (!reverse.empty()) check_families_present("reverse", grid, reverse);
  if (const auto steps =
          one_way_steps<double>(grid, {nullptr, nullptr, edges, reverse}, executor)) {
    const StepLists lists(grid.shape(), steps->offsets);
    if (auto cut = cut_closure(lists.view(), steps->least, terms, executor)) return std::move(*cut);
  }
  check_family_values("edges", grid, edges);
  check_family_values("reverse", grid, reverse);
  const std::vector<int> ends = pairs_of(grid);
  const std::vector<double> forward = joined(grid, edges),
                            backward = joined(grid, reverse.empty() ? edges : reverse);
  return cut_any_graph(
      length(forward), [&](Index e) { return std::pair(ends[2 * e], ends[2 * e + 1]); },
      [&](Index e) { return std::pair(forward[e], backward[e]); }, terms, executor);
}

ParametricCut parametric_cut(const ArcList<double>& graph, const ParametricTerminals& terminals,
                             const ParametricOptions& options) {
  using namespace detail;
  check_lengths(graph);
  Executor executor(options.control);
  const RisingTerms terms(graph.nodes, terminals, options);
  checked_int(graph.arcs, "arcs");
  InnerNetwork<double> network(graph, {}, executor);
  const ArcList<double> rows = network.rows();
  const RowArcs arcs{rows.starts, rows.heads};
  if (auto cut = cut_closure(arcs, network.survey.least, terms, executor)) return std::move(*cut);
  network.list_tails(executor);
  return cut_any_graph(
      graph.arcs, [&](Index e) { return std::pair(network.list.tails[e], graph.heads[e]); },
      [&](Index e) { return std::pair(graph.capacity[e], 0.0); }, terms, executor);
}

}  // namespace graphopt
