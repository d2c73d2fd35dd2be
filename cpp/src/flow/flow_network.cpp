// A node's excess is source - sink - its net outflow, and may take either sign. So any flow within
// the edges' capacities is a valid start, and a change of capacity only has to move excess.
#include "graphopt/flow/flow_network.hpp"

#include "flow/cycles.hpp"
#include "flow/layouts/editable_store.hpp"

namespace graphopt {

using detail::Index;

template <class Capacity>
struct FlowNetwork<Capacity>::State {
  using Value = EdgeFlow<Capacity>;
  using Total = FlowTotal<Capacity>;
  static constexpr bool kRounds = std::is_floating_point_v<Capacity>;

  struct Edge {
    int tail;
    int head;
    Capacity capacity;
    Capacity reverse;
  };

  int node_count = 0;
  int edge_count = 0;
  detail::Buffer<std::pair<Capacity, Capacity>> terminals;
  detail::Buffer<Edge> edges;

  std::unique_ptr<detail::EditableStore<Value>> store;  // empty when the next solve starts afresh
  detail::Solved<Total> solved;
  Total largest_term = 0;    // that has passed through solved.flow
  std::vector<int> changed;  // as the store numbers them
  bool is_fresh = false;  // the kept flow is feasible, since nothing has changed since a cold solve
  detail::SearchMemory memory = {};

  Total outflow(int i) const {
    const auto& graph = store->graph();
    if constexpr (kRounds) {
      return graph.outflow(store->place(i));
    } else {
      return static_cast<Total>(terminals[i].first) - terminals[i].second -
             graph.node(store->place(i)).excess;
    }
  }

  /// Sets a node's terminals and outflow. The flow's value is the sum of min(source, sink +
  /// outflow).
  void update_node(int i, std::pair<Capacity, Capacity> now, Total old_outflow, Total new_outflow) {
    const Total before = std::min<Total>(terminals[i].first, terminals[i].second + old_outflow);
    const Total after = std::min<Total>(now.first, now.second + new_outflow);
    solved.flow += after - before;
    largest_term = std::max({largest_term, before, after, -before, -after});
    terminals[i] = now;
    store->graph().node(store->place(i)).excess =
        static_cast<Total>(now.first) - now.second - new_outflow;
    changed.push_back(store->place(i));
  }

  void update_edge(int e, Capacity capacity, Capacity reverse) {
    Edge& edge = edges[e];
    const int arc = store->arc_of(e);
    if (arc < 0) return;
    const auto& graph = store->graph();
    const Total flow = graph.flow(arc, edge.capacity);
    const Total kept = std::clamp<Total>(flow, -reverse, capacity);
    for (const auto& [i, change] :
         {std::pair(edge.tail, kept - flow), std::pair(edge.head, flow - kept)}) {
      if (change == 0) {
        changed.push_back(store->place(i));
        continue;
      }
      const Total before = outflow(i);
      update_node(i, terminals[i], before, before + change);
    }
    using Amount = typename detail::ArcGraph<Value>::Amount;
    graph.set(arc, static_cast<Amount>(capacity - kept), static_cast<Amount>(reverse + kept));
    if constexpr (kRounds) graph.arcs[graph.reverse(arc)].flow = -(graph.arcs[arc].flow = kept);
  }

  /// Call before up to `count` updates, so that none of them can fail halfway.
  void prepare_updates(Index count) {
    is_fresh = false;
    if (detail::length(changed) > 2 * Index{node_count} + 64) store.reset();
    if (!store) changed.clear();
    const std::size_t needed = changed.size() + 2 * count;
    if (store && needed > changed.capacity()) changed.reserve(2 * needed);
  }

  /// Lets the store follow an addition, unless that is so large that starting afresh is quicker.
  template <class Add>
  void extend_store(Index count, Index total, const Add& add) {
    constexpr Index kAlways = 16, kShare = 16;
    if (count > kAlways + total / kShare) store.reset();
    try {
      prepare_updates(count);
      for (int k = 0; k < count && store; ++k) add(k);
    } catch (const std::bad_alloc&) {
      store.reset();
    }
  }

  void solve_afresh(FlowSolver solver, detail::Executor& executor) {
    store.reset();
    store = std::make_unique<detail::EditableStore<Value>>(
        node_count, edge_count, [this](Index e) { return std::pair(edges[e].tail, edges[e].head); },
        [this](Index e) { return std::pair(edges[e].capacity, edges[e].reverse); }, executor);
    solved = store->solve([this](int i) { return terminals[i]; }, {solver, true}, executor);
    largest_term = solved.flow;
    is_fresh = true;
  }

  /// Returns the source's side, or null if rounding in the kept flow may have become large beside
  /// the answer.
  const std::vector<std::uint8_t>* solve_again(FlowSolver solver, detail::Executor& executor) {
    if (kRounds && !std::isfinite(static_cast<double>(solved.flow))) return nullptr;
    if (changed.empty()) return &store->side_after({});
    memory.visited = changed;
    memory.most = node_count / 4 + 64;  // past that, reading all the nodes is as quick
    const detail::Solved<Total> more =
        detail::settle<detail::ArcGraph<Value>>(store->graph(), 0, node_count, solved.time,
                                                {solver, true}, {}, executor, [this](auto& search) {
                                                  search.use(memory);
                                                  search.repair(changed);
                                                });
    solved += more;
    detail::finite_or_refuse(solved.flow);
    largest_term = std::max(largest_term, solved.flow);
    if (kRounds && static_cast<double>(largest_term) > 1000 * static_cast<double>(solved.flow))
      return nullptr;
    const bool is_listed = !more.moved_excess && memory.visited.size() < memory.most;
    return is_listed ? &store->side_after(memory.visited) : &store->side(executor);
  }

  void make_feasible(detail::Executor& executor) {
    if (!solved.moved_excess) return;
    store->return_excess([this](int i) { return terminals[i]; }, executor);
    solved += detail::settle<detail::ArcGraph<Value>>(
        store->graph(), 0, node_count, solved.time, {FlowSolver::kBoykovKolmogorov, true}, {},
        executor, [](auto& search) { search.plant_trees(); });
    solved.moved_excess = false;
    store->side(executor);
  }

  NetworkFlows<Capacity> flows(detail::Executor& executor) const {
    NetworkFlows<Capacity> result;
    for (int e = 0; e < edge_count; ++e) {
      const int arc = store->arc_of(e);
      const Total flow = arc < 0 ? 0 : store->graph().flow(arc, edges[e].capacity);
      result.edges.push_back(
          static_cast<Value>(std::clamp<Total>(flow, -edges[e].reverse, edges[e].capacity)));
    }
    detail::cancel_cycles(
        node_count, [this](Index e) { return std::pair(edges[e].tail, edges[e].head); },
        result.edges, executor);
    for (int i = 0; i < node_count; ++i) {
      const auto [taken, given] =
          detail::terminal_flows<Total>(terminals[i].first, terminals[i].second, outflow(i));
      result.source.push_back(static_cast<Value>(taken));
      result.sink.push_back(static_cast<Value>(given));
    }
    return result;
  }
};

template <class Capacity>
FlowNetwork<Capacity>::FlowNetwork(Index nodes) : state_(std::make_unique<State>()) {
  add_nodes(nodes);
}

template <class Capacity>
FlowNetwork<Capacity>::FlowNetwork(const FlowNetwork& other) {
  const State& from = *other.state_;
  auto store = from.store
                   ? std::make_unique<detail::EditableStore<typename State::Value>>(*from.store)
                   : nullptr;
  state_ = std::make_unique<State>(State{from.node_count, from.edge_count, from.terminals.copy(),
                                         from.edges.copy(), std::move(store), from.solved,
                                         from.largest_term, from.changed, from.is_fresh});
}

template <class Capacity>
FlowNetwork<Capacity>& FlowNetwork<Capacity>::operator=(const FlowNetwork& other) {
  if (this != &other) *this = FlowNetwork(other);
  return *this;
}

template <class Capacity>
FlowNetwork<Capacity>::FlowNetwork(FlowNetwork&&) noexcept = default;
template <class Capacity>
FlowNetwork<Capacity>& FlowNetwork<Capacity>::operator=(FlowNetwork&&) noexcept = default;
template <class Capacity>
FlowNetwork<Capacity>::~FlowNetwork() = default;

template <class Capacity>
int FlowNetwork<Capacity>::nodes() const {
  return state_->node_count;
}

template <class Capacity>
int FlowNetwork<Capacity>::edges() const {
  return state_->edge_count;
}

template <class Capacity>
NetworkCapacities<Capacity> FlowNetwork<Capacity>::capacities() const {
  NetworkCapacities<Capacity> all;
  for (int e = 0; e < edges(); ++e) {
    const typename State::Edge& edge = state_->edges[e];
    all.tails.push_back(edge.tail);
    all.heads.push_back(edge.head);
    all.capacity.push_back(edge.capacity);
    all.reverse.push_back(edge.reverse);
  }
  for (int i = 0; i < nodes(); ++i) {
    all.source.push_back(state_->terminals[i].first);
    all.sink.push_back(state_->terminals[i].second);
  }
  return all;
}

template <class Capacity>
int FlowNetwork<Capacity>::add_nodes(Index count) {
  using namespace detail;
  State& state = *state_;
  require(count >= 0, "the number of nodes cannot be negative, but is ", count);
  const int total = checked_int(Index{checked_int(count, "nodes")} + state.node_count, "nodes");
  if (total > state.terminals.size())
    require_room(2.0 * sizeof(Capacity) * total, "use fewer nodes", "a network of ", total,
                 " nodes");
  state.terminals.grow(total, state.node_count);
  std::fill_n(state.terminals.data() + state.node_count, count, std::pair<Capacity, Capacity>{});
  state.extend_store(count, total, [&](int /*k*/) { state.store->add_node(); });
  return std::exchange(state.node_count, total);
}

template <class Capacity>
int FlowNetwork<Capacity>::add_edges(Index count, const ArrayView<int>& tails,
                                     const ArrayView<int>& heads,
                                     const ArrayView<Capacity>& capacity,
                                     const ArrayView<Capacity>& reverse) {
  using namespace detail;
  check_length("tails", tails, count);
  check_length("heads", heads, count);
  check_length("capacity", capacity, count);
  check_length("reverse", reverse, count);
  State& state = *state_;
  const int total =
      checked_int(2 * (Index{checked_int(count, "edges")} + state.edge_count), "arcs") / 2;
  check_indices("tails", tails, count, state.node_count);
  check_indices("heads", heads, count, state.node_count);
  require(capacity != nullptr || count == 0, "capacity is missing");
  check_capacities("capacity", capacity.data(), count);
  check_capacities("reverse", reverse.data(), count);
  state.edges.grow(total, state.edge_count);
  typename State::Edge* added = state.edges.data() + state.edge_count;
  for (Index k = 0; k < count; ++k) {
    added[k] = {tails[k], heads[k], capacity[k], reverse != nullptr ? reverse[k] : 0};
  }
  state.extend_store(count, total, [&](int k) {
    const auto [tail, head, ahead, back] = added[k];
    if (!state.store->add_edge(state.edge_count + k, tail, head, ahead, back))
      return state.store.reset();
    state.changed.insert(state.changed.end(), {state.store->place(tail), state.store->place(head)});
  });
  return std::exchange(state.edge_count, total);
}

namespace detail {
namespace {

void check_selection(const char* name, const int* indices, Index count, Index limit) {
  if (indices != nullptr) return check_indices(name, indices, count, limit);
  require(count >= 0 && count <= limit, "there are ", count, " values for ", limit, " ", name);
}

}  // namespace
}  // namespace detail

template <class Capacity>
void FlowNetwork<Capacity>::set_edges(Index count, const ArrayView<int>& edges,
                                      const ArrayView<Capacity>& capacity,
                                      const ArrayView<Capacity>& reverse) {
  detail::check_length("edges", edges, count);
  detail::check_length("capacity", capacity, count);
  detail::check_length("reverse", reverse, count);
  State& state = *state_;
  detail::check_selection("edges", edges, count, state.edge_count);
  detail::check_capacities("capacity", capacity.data(), count);
  detail::check_capacities("reverse", reverse.data(), count);
  state.prepare_updates(count);
  for (int k = 0; k < count; ++k) {
    const int e = edges != nullptr ? edges[k] : k;
    typename State::Edge& edge = state.edges[e];
    const Capacity forward = capacity != nullptr ? capacity[k] : edge.capacity;
    const Capacity backward = reverse != nullptr ? reverse[k] : edge.reverse;
    if (forward == edge.capacity && backward == edge.reverse) continue;
    if (state.store) state.update_edge(e, forward, backward);
    edge.capacity = forward;
    edge.reverse = backward;
  }
}

template <class Capacity>
void FlowNetwork<Capacity>::set_terminals(Index count, const ArrayView<int>& nodes,
                                          const ArrayView<Capacity>& source,
                                          const ArrayView<Capacity>& sink) {
  detail::check_length("nodes", nodes, count);
  detail::check_length("source", source, count);
  detail::check_length("sink", sink, count);
  State& state = *state_;
  detail::check_selection("nodes", nodes, count, state.node_count);
  detail::check_capacities("source", source.data(), count);
  detail::check_capacities("sink", sink.data(), count);
  state.prepare_updates(count);
  for (int k = 0; k < count; ++k) {
    const int i = nodes != nullptr ? nodes[k] : k;
    const std::pair now(source != nullptr ? source[k] : state.terminals[i].first,
                        sink != nullptr ? sink[k] : state.terminals[i].second);
    if (state.store && now != state.terminals[i]) {
      const auto outflow = state.outflow(i);
      state.update_node(i, now, outflow, outflow);
    }
    state.terminals[i] = now;
  }
}

template <class Capacity>
Cut<Capacity> FlowNetwork<Capacity>::solve(const Control& control, NetworkFlows<Capacity>* flows,
                                           FlowSolver solver) {
  State& state = *state_;
  detail::Executor executor(control);
  Cut<Capacity> cut;
  try {
    // After a change the kept flow may overdraw a terminal. That leaves the cut right, but is no
    // proof.
    const bool reusable = state.store && (flows == nullptr || state.is_fresh);
    const auto* side = reusable ? state.solve_again(solver, executor) : nullptr;
    if (side == nullptr) state.solve_afresh(solver, executor);
    cut = {state.solved.flow, side != nullptr ? *side : state.store->side(executor)};
    if (flows != nullptr) state.make_feasible(executor);
  } catch (...) {
    state.store.reset();
    throw;
  }
  state.changed.clear();
  if (flows != nullptr) *flows = state.flows(executor);
  return cut;
}

template class FlowNetwork<std::int32_t>;
template class FlowNetwork<std::int64_t>;
template class FlowNetwork<float>;
template class FlowNetwork<double>;

}  // namespace graphopt
