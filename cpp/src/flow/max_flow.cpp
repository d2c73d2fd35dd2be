// Turns a list of arcs into terminals and two-way edges, solves, and turns the flow back.
#include "graphopt/flow/max_flow.hpp"

#include "flow/layouts/arc_store.hpp"

namespace graphopt {
namespace detail {
namespace {

template <class Capacity>
class TerminalNetwork {
 public:
  using Total = FlowTotal<Capacity>;
  using Value = EdgeFlow<Capacity>;

  TerminalNetwork(const ArcList<Capacity> list, int source, int sink)
      : list_(list), source_(source), sink_(sink), terminals_(list.nodes, {0, 0}) {
    bool rises = false, falls = false;
    for (int arc = 0; arc < list.arcs; ++arc) {
      const int tail = list.tails[arc];
      const int head = list.heads[arc];
      if (tail != source && tail != sink && head != source && head != sink) {
        rises |= tail < head;
        falls |= tail > head;
      } else if (tail == source && head != source) {
        (head == sink ? direct_ : terminals_[head].first) += list.capacity[arc];
      } else if (head == sink && tail != sink) {
        terminals_[tail].second += list.capacity[arc];
      }
    }
    if (rises && falls) pair_opposites();
  }

  Cut<Capacity> solve(FlowSolver solver, Executor& executor, std::vector<Value>* flows) {
    ArcStore<Value> store = make_store(executor, flows != nullptr);
    const auto terminals = [this](int i) { return terminals_[i]; };
    const Solved<Total> solved = store.solve(terminals, {solver}, executor);
    Cut<Capacity> cut{finite_or_refuse(direct_ + solved.flow), store.source_side(executor)};
    cut.source_side[source_] = 1;
    if (flows == nullptr) return cut;
    if (solved.moved_excess) store.return_excess(terminals, executor);
    *flows = arc_flows(store);
    return cut;
  }

 private:
  bool is_inner(int tail, int head) const {
    return tail != source_ && tail != sink_ && head != source_ && head != sink_;
  }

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
      if (paired[arc] || !is_inner(tail, head)) continue;
      const int opposite = tail < head ? find_opposite(arc, cursors[head]) : -1;
      if (opposite >= 0) paired[opposite] = true;
      edges_[edge_count_++] = {arc, opposite};
    }
  }

  /// If arcs were not paired, each is an edge, and those at a terminal pass for loops.
  ArcStore<Value> make_store(Executor& executor, bool knows_edges) const {
    const std::pair<int, int>* edges = edges_.data();
    const auto ends = [edges, list = list_, source = source_, sink = sink_](Index e) {
      const Index arc = edges != nullptr ? edges[e].first : e;
      const int tail = list.tails[arc], head = list.heads[arc];
      const bool is_inner = tail != source && tail != sink && head != source && head != sink;
      return std::pair(tail, is_inner ? head : tail);
    };
    const auto capacities = [edges, given = list_.capacity](Index e) {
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
    terminals_[sink_].first = direct_;
    // Parallel arcs to a terminal fill up in turn.
    for (int arc = 0; arc < list_.arcs; ++arc) {
      const int tail = list_.tails[arc];
      const int head = list_.heads[arc];
      if (tail != source_ && head != sink_) continue;
      Total& left = tail == source_ ? terminals_[head].first : terminals_[tail].second;
      flows[arc] = static_cast<Value>(std::min<Total>(left, capacity(arc)));
      left -= flows[arc];
    }
    return flows;
  }

  const ArcList<Capacity> list_;
  int source_;
  int sink_;
  Total direct_ = 0;
  Buffer<std::pair<Total, Total>> terminals_;
  Buffer<std::pair<int, int>> edges_;  // if arcs were paired: one, and its opposite or -1
  Index edge_count_ = list_.arcs;
};

}  // namespace
}  // namespace detail

template <class Capacity>
Cut<Capacity> max_flow(const ArcList<Capacity>& graph, int source, int sink, const Control& control,
                       std::vector<EdgeFlow<Capacity>>* flows, FlowSolver solver) {
  using namespace detail;
  checked_int(graph.nodes, "nodes");
  checked_int(graph.arcs, "arcs");
  for (const auto& [name, node] : {std::pair("source", source), std::pair("sink", sink)}) {
    require(node >= 0 && node < graph.nodes, name, " is ", node, ", but the graph has ",
            graph.nodes, " nodes, numbered from 0");
  }
  require(source != sink, "source and sink are the same node; choose two different ones");
  require_memory(60.0 * graph.nodes, message("a network of ", graph.nodes, " nodes"),
                 "number the nodes without gaps");
  check_indices("tails", graph.tails, graph.arcs, graph.nodes);
  check_indices("heads", graph.heads, graph.arcs, graph.nodes);
  require(graph.capacity != nullptr || graph.arcs == 0, "capacity is missing");
  if (const Index bad = first_bad_capacity(graph.capacity, graph.arcs); bad >= 0) {
    refuse_capacity(message("capacities[", graph.tails[bad], ", ", graph.heads[bad], "]"),
                    graph.capacity[bad]);
  }
  Executor executor(control);
  return TerminalNetwork<Capacity>(graph, source, sink).solve(solver, executor, flows);
}

template <class Capacity>
std::vector<int> cut_arcs(const ArcList<Capacity>& graph, const Cut<Capacity>& cut) {
  detail::require(detail::length(cut.source_side) == graph.nodes, "the cut is of another graph");
  const std::uint8_t* side = cut.source_side.data();
  std::vector<int> arcs;
  const ArcList<Capacity> list = graph;  // a copy, which writing an arc cannot change
  for (int arc = 0; arc < list.arcs; ++arc) {
    if (side[list.tails[arc]] > side[list.heads[arc]] && list.capacity[arc] > 0)
      arcs.push_back(+arc);
  }
  return arcs;
}

template std::vector<int> cut_arcs(const ArcList<std::int32_t>&, const Cut<std::int32_t>&);
template std::vector<int> cut_arcs(const ArcList<std::int64_t>&, const Cut<std::int64_t>&);
template std::vector<int> cut_arcs(const ArcList<float>&, const Cut<float>&);
template std::vector<int> cut_arcs(const ArcList<double>&, const Cut<double>&);
template Cut<std::int32_t> max_flow(const ArcList<std::int32_t>&, int, int, const Control&,
                                    std::vector<std::int32_t>*, FlowSolver);
template Cut<std::int64_t> max_flow(const ArcList<std::int64_t>&, int, int, const Control&,
                                    std::vector<std::int64_t>*, FlowSolver);
template Cut<float> max_flow(const ArcList<float>&, int, int, const Control&, std::vector<double>*,
                             FlowSolver);
template Cut<double> max_flow(const ArcList<double>&, int, int, const Control&,
                              std::vector<double>*, FlowSolver);

}  // namespace graphopt
