// Turns a list of arcs into terminals and two-way edges, solves, and turns the flow back.
#include "graphopt/flow/max_flow.hpp"

#include "flow/cycles.hpp"
#include "flow/layouts/arc_store.hpp"
#include "flow/presolve/presolve.hpp"

namespace graphopt {
namespace detail {
namespace {

template <class Capacity>
class TerminalNetwork {
 public:
  using Total = FlowTotal<Capacity>;
  using Value = EdgeFlow<Capacity>;

  /// The network's list must have its tails.
  explicit TerminalNetwork(InnerNetwork<Capacity>& network)
      : network_(network), list_(network.list), terminals_(network.terminals) {
    if (network.survey.rises && network.survey.falls) pair_opposites();
  }

  /// Of the inner nodes.
  Cut<Capacity> solve(FlowSolver solver, Executor& executor, std::vector<Value>* flows) {
    ArcStore<Value> store = make_store(executor, flows != nullptr);
    const auto terminals = [this](int i) { return terminals_[i]; };
    const Solved<Total> solved =
        store.solve(terminals, {solver, false, false, flows == nullptr}, executor);
    Cut<Capacity> cut{solved.flow, store.source_side(executor)};
    if (flows == nullptr) return cut;
    if (solved.moved_excess) store.return_excess(terminals, executor);
    *flows = arc_flows(store);
    cancel_cycles(
        list_.nodes, [this](Index arc) { return std::pair(list_.tails[arc], list_.heads[arc]); },
        *flows, executor);
    return cut;
  }

 private:
  Capacity capacity(int arc) const { return arc < 0 ? 0 : list_.capacity[arc]; }

  /// In sorted input, the arcs from a node to earlier ones come in the order that those need them.
  void pair_opposites() {
    edges_ = Buffer<std::pair<int, int>>(list_.arcs);
    Buffer<int> cursors(list_.nodes, -1);
    for (auto arc = static_cast<int>(list_.arcs) - 1; arc >= 0; --arc)
      cursors[list_.tails[arc]] = arc;
    std::vector<bool> paired(list_.arcs);
    edge_count_ = 0;
    for (int arc = 0; arc < list_.arcs; ++arc) {
      const int tail = list_.tails[arc];
      const int head = list_.heads[arc];
      if (paired[arc] || !network_.is_inner(tail, head)) continue;
      const int opposite = tail < head ? find_opposite(arc, cursors[head]) : -1;
      if (opposite >= 0) paired[opposite] = true;
      edges_[edge_count_++] = {arc, opposite};
    }
  }

  /// If arcs were not paired, each is an edge, and those at a terminal pass for loops.
  ArcStore<Value> make_store(Executor& executor, bool knows_edges) const {
    const std::pair<int, int>* edges = edges_.data();
    const auto ends = [edges, tails = list_.tails.data(), heads = list_.heads.data(),
                       roles = network_.roles.data()](Index e) {
      const Index arc = edges != nullptr ? edges[e].first : e;
      const int tail = tails[arc], head = heads[arc];
      return std::pair(tail, (roles[tail] | roles[head]) == kInner ? head : tail);
    };
    const auto capacities = [edges, given = list_.capacity.data()](Index e) {
      if (edges == nullptr) return std::pair(given[e], Capacity{0});
      return std::pair(given[edges[e].first], edges[e].second < 0 ? 0 : given[edges[e].second]);
    };
    return {list_.nodes, edge_count_, ends, capacities, executor, knows_edges};
  }

  /// A later arc that runs the other way, or -1. Missing one costs only speed.
  int find_opposite(int arc, int& cursor) const {
    const int tail = list_.tails[arc];
    const auto in_row = [&] {
      return cursor > arc && cursor < list_.arcs && list_.tails[cursor] == list_.heads[arc];
    };
    while (in_row() && list_.heads[cursor] < tail) ++cursor;
    return in_row() && list_.heads[cursor] == tail ? cursor++ : -1;
  }

  std::vector<Value> arc_flows(const ArcStore<Value>& store) {
    std::vector<Value> flows(list_.arcs, 0);
    std::vector<Total> outflow(list_.nodes, 0);
    for (Index e = 0; e < edge_count_; ++e) {
      if (store.arc_of(e) < 0) continue;
      const auto [arc, opposite] =
          edges_.size() > 0 ? edges_[e] : std::pair(static_cast<int>(e), -1);
      const Total flow = store.graph().flow(store.arc_of(e), capacity(arc));
      flows[arc] = static_cast<Value>(std::clamp<Total>(flow, 0, capacity(arc)));
      if (opposite >= 0)
        flows[opposite] = static_cast<Value>(std::clamp<Total>(-flow, 0, capacity(opposite)));
      outflow[list_.tails[arc]] += flow;
      outflow[list_.heads[arc]] -= flow;
    }
    for (Index i = 0; i < list_.nodes; ++i) {
      terminals_[i] = terminal_flows(terminals_[i].first, terminals_[i].second, outflow[i]);
    }
    // Parallel arcs to a terminal fill up in turn.
    Total direct = network_.direct;
    for (int arc = 0; arc < list_.arcs; ++arc) {
      const int tail = list_.tails[arc], head = list_.heads[arc];
      const bool leaves = network_.roles[tail] == kSource, ends = network_.roles[head] == kSink;
      if (!leaves && !ends) continue;
      Total& left = !ends ? terminals_[head].first : !leaves ? terminals_[tail].second : direct;
      flows[arc] = static_cast<Value>(std::min<Total>(left, capacity(arc)));
      left -= flows[arc];
    }
    return flows;
  }

  const InnerNetwork<Capacity>& network_;
  const ArcList<Capacity> list_;
  Buffer<std::pair<Total, Total>>& terminals_;
  Buffer<std::pair<int, int>> edges_;  // if arcs were paired: one, and its opposite or -1
  Index edge_count_ = list_.arcs;
};

}  // namespace
}  // namespace detail

template <class Capacity>
Cut<Capacity> max_flow(const ArcList<Capacity>& graph, const Terminals& terminals,
                       const Control& control, std::vector<EdgeFlow<Capacity>>* flows,
                       FlowSolver solver) {
  using namespace detail;
  check_lengths(graph);
  require(graph.nodes >= 0, "the number of nodes cannot be negative, but is ", graph.nodes);
  checked_int(graph.nodes, "nodes");
  checked_int(graph.arcs, "arcs");
  require_room(60.0 * graph.nodes, "number the nodes without gaps", "a network of ", graph.nodes,
               " nodes");
  require(!terminals.sources.empty(), "there is no source; name at least one node");
  require(!terminals.sinks.empty(), "there is no sink; name at least one node");
  Executor executor(control);
  InnerNetwork<Capacity> network(graph, terminals, executor);
  std::optional<Cut<Capacity>> cut;
  if (solver == FlowSolver::kAuto && flows == nullptr) cut = presolve(network, executor);
  if (!cut) {
    network.list_tails(executor);
    cut = TerminalNetwork<Capacity>(network).solve(solver, executor, flows);
  }
  cut->flow = finite_or_refuse(cut->flow + network.direct);
  for (const int source : terminals.sources) cut->source_side[source] = 1;
  return std::move(*cut);
}

template <class Capacity>
Cut<Capacity> max_flow(const ArcList<Capacity>& graph, int source, int sink, const Control& control,
                       std::vector<EdgeFlow<Capacity>>* flows, FlowSolver solver) {
  return max_flow(graph, Terminals{{source}, {sink}}, control, flows, solver);
}

template <class Capacity>
std::vector<int> cut_arcs(const ArcList<Capacity>& graph, const Cut<Capacity>& cut) {
  detail::check_lengths(graph);
  detail::require(detail::length(cut.source_side) == graph.nodes, "the cut is of another graph");
  const std::uint8_t* side = cut.source_side.data();
  std::vector<int> arcs;
  // Copies, which writing an arc cannot change.
  const int *tails = graph.tails, *heads = graph.heads, *starts = graph.starts;
  const Capacity* capacity = graph.capacity;
  const auto offer = [&](int arc) {
    if (side[heads[arc]] == 0 && capacity[arc] > 0) arcs.push_back(arc);
  };
  if (starts == nullptr) {
    for (int arc = 0; arc < graph.arcs; ++arc)
      if (side[tails[arc]] != 0) offer(arc);
    return arcs;
  }
  for (int i = 0; i < graph.nodes; ++i)
    for (int arc = starts[i], last = side[i] != 0 ? starts[i + 1] : arc; arc < last; ++arc)
      offer(arc);
  return arcs;
}

template std::vector<int> cut_arcs(const ArcList<std::int32_t>&, const Cut<std::int32_t>&);
template Cut<std::int32_t> max_flow(const ArcList<std::int32_t>&, int, int, const Control&,
                                    std::vector<EdgeFlow<std::int32_t>>*, FlowSolver);
template Cut<std::int32_t> max_flow(const ArcList<std::int32_t>&, const Terminals&, const Control&,
                                    std::vector<EdgeFlow<std::int32_t>>*, FlowSolver);
template std::vector<int> cut_arcs(const ArcList<std::int64_t>&, const Cut<std::int64_t>&);
template Cut<std::int64_t> max_flow(const ArcList<std::int64_t>&, int, int, const Control&,
                                    std::vector<EdgeFlow<std::int64_t>>*, FlowSolver);
template Cut<std::int64_t> max_flow(const ArcList<std::int64_t>&, const Terminals&, const Control&,
                                    std::vector<EdgeFlow<std::int64_t>>*, FlowSolver);
template std::vector<int> cut_arcs(const ArcList<float>&, const Cut<float>&);
template Cut<float> max_flow(const ArcList<float>&, int, int, const Control&,
                             std::vector<EdgeFlow<float>>*, FlowSolver);
template Cut<float> max_flow(const ArcList<float>&, const Terminals&, const Control&,
                             std::vector<EdgeFlow<float>>*, FlowSolver);
template std::vector<int> cut_arcs(const ArcList<double>&, const Cut<double>&);
template Cut<double> max_flow(const ArcList<double>&, int, int, const Control&,
                              std::vector<EdgeFlow<double>>*, FlowSolver);
template Cut<double> max_flow(const ArcList<double>&, const Terminals&, const Control&,
                              std::vector<EdgeFlow<double>>*, FlowSolver);

}  // namespace graphopt
