// Builds a general graph from its edges, and solves it.
#pragma once

#include <utility>

#include "base/memory.hpp"
#include "flow/layouts/arc_graph.hpp"
#include "flow/layouts/placement.hpp"
#include "flow/search/blocks.hpp"

namespace graphopt::detail {

/// Owns a graph's nodes and arcs.
template <class Value>
class ArcStore {
 public:
  using Graph = ArcGraph<Value>;
  using Amount = typename Graph::Amount;
  using Total = typename Graph::Total;

  /// ends(e) gives edge e's tail and head, and capacities(e) its capacities both ways. A loop gets
  /// no arcs. The excesses are left for solve() to set. Only if it `knows_edges` does arc_of()
  /// work.
  template <class Ends, class Capacities>
  ArcStore(Index nodes, Index edges, const Ends& ends, const Capacities& capacities,
           Executor& executor, bool knows_edges = false)
      : size_(checked_int(nodes, "nodes")) {
    Placement placement(nodes, edges, ends, executor);
    require_room(
        1.0 * sizeof(Arc<Amount>) * placement.arcs() + 4.0 * edges + (sizeof(Node) + 5.0) * nodes,
        "use int32 capacities, or grid_cut if it is a grid", "a network of ", nodes, " nodes and ",
        placement.arcs() / 2, " edges");
    places_ = placement.renumber(ends, executor);
    usual_reach_ = placement.spans().usual();
    nodes_ = Buffer<Node>(nodes + 1);
    arcs_ = Buffer<Arc<Amount>>(placement.arcs());
    graph_ = {nodes_.data(), arcs_.data(), placement.spans().longest()};

    nodes_[nodes].first_arc = placement.arcs();
    executor.for_ranges(nodes, kGrain, [&](Index begin, Index end, int /*thread*/) {
      for (auto i = static_cast<int>(begin); i < end; ++i)
        nodes_[place(i)].first_arc = placement.first_arc(i);
    });
    if (knows_edges) arc_of_edge_ = Buffer<int>(edges, -1);
    int* arc_of_edge = knows_edges ? arc_of_edge_.data() : nullptr;
    const int* places = places_.empty() ? nullptr : places_.data();
    placement.place(
        ends, executor,
        [=, arcs = arcs_.data()](Index e, int tail, int head, int forward, int backward) {
          const auto [ahead, back] = std::pair<Amount, Amount>(capacities(e));
          __builtin_prefetch(arcs + backward + 4, 1);  // where this head's next arcs will go
          arcs[forward] = {places ? places[head] : head, backward, ahead, back};
          arcs[backward] = {places ? places[tail] : tail, forward, back, ahead};
          if (arc_of_edge != nullptr) arc_of_edge[e] = forward;
        });
  }

  ArcStore(const ArcStore& other)
      : size_(other.size_),
        usual_reach_(other.usual_reach_),
        places_(other.places_),
        nodes_(other.nodes_.copy()),
        arcs_(other.arcs_.copy()),
        arc_of_edge_(other.arc_of_edge_.copy()),
        graph_{nodes_.data(), arcs_.data(), other.graph_.longest_edge} {}
  ArcStore& operator=(const ArcStore&) = delete;

  int size() const { return size_; }
  const Graph& graph() const { return graph_; }

  Index usual_reach() const { return usual_reach_; }

  /// The number in graph() of the caller's node i.
  int place(int i) const { return places_.empty() ? i : places_[i]; }

  /// The arc from tail to head, or -1 for a loop.
  int arc_of(Index edge) const {
    int arc = arc_of_edge_[edge];
    while (graph_.ends != nullptr && arc >= 0 && arcs_[arc].head == kMoved)
      arc = arcs_[arc].reverse;
    return arc;
  }

  /// terminals(i) gives node i's capacities from the source and to the sink.
  template <class Terminals>
  Solved<Total> solve(const Terminals& terminals, SearchPlan plan, Executor& executor) {
    const Total direct = executor.sum_ranges(size_, kGrain, [&](Index begin, Index end, int) {
      Total sum = 0;
      for (auto i = static_cast<int>(begin); i < end; ++i) {
        const auto [source, sink] = terminals(i);
        sum += std::min(source, sink);
        nodes_[place(i)].excess = static_cast<Total>(source) - sink;
      }
      return sum;
    });
    Solved<Total> solved{finite_or_refuse(direct)};
    solved += search(plan, executor);
    finite_or_refuse(solved.flow);
    return solved;
  }

  /// After solve(), sends back the excess that pseudoflow moved in vain, so that the edges' flows
  /// are feasible. The trees are left invalid.
  template <class Terminals>
  void return_excess(const Terminals& terminals, Executor& executor) {
    Pseudoflow<Graph> back(graph_, 0, size_, executor);
    std::vector<Total> before(size_);
    for (int i = 0; i < size_; ++i) {
      const auto [source, sink] = terminals(i);
      back.excess(place(i)) = before[place(i)] =
          gain_of(place(i), static_cast<Total>(source) - sink);
    }
    back.run({1});
    for (int i = 0; i < size_; ++i) nodes_[i].excess += back.excess(i) - before[i];
  }

  std::vector<std::uint8_t> source_side(Executor& executor) const {
    std::vector<std::uint8_t> side(size_);
    const int* places = places_.empty() ? nullptr : places_.data();
    executor.for_ranges(
        size_, kGrain,
        [out = side.data(), nodes = nodes_.data(), places](Index begin, Index end, int) {
          for (Index i = begin; i < end; ++i)
            out[i] = nodes[places != nullptr ? places[i] : i].tree == kSourceTree;
        });
    return side;
  }

 protected:
  using Node = typename Graph::Node;
  static constexpr Index kGrain = 1 << 16;
  static constexpr int kMoved = -1;  // the head of a slot whose `reverse` tells where its arc went

  Solved<Total> search(SearchPlan plan, Executor& executor) {
    const std::vector<int> starts = block_starts(
        size_, usual_reach_, plan.solver, [this](int i) { return sign_of(nodes_[i].excess); });
    return solve_in_blocks(graph_, starts, plan, executor, [](int, int) { return Total{0}; });
  }

  /// How much more excess a node has than its own terminals gave it, or less if it sent some away.
  Total gain_of(int i, Total own) const {
    if (nodes_[i].tree != kSourceTree) return 0;
    if (own <= 0) return nodes_[i].excess;
    if constexpr (std::is_floating_point_v<Total>) {
      return -graph_.outflow(i);  // the difference of the excesses could be all rounding
    } else {
      return nodes_[i].excess - own;
    }
  }

  int size_;
  Index usual_reach_ = 0;
  std::vector<int> places_;  // empty if the nodes keep their numbers
  Buffer<Node> nodes_;
  Buffer<Arc<Amount>> arcs_;
  Buffer<int> arc_of_edge_;
  Graph graph_{};
};

/// What a node takes from the source and gives to the sink, when it sends `outflow` to other nodes.
template <class Total>
std::pair<Total, Total> terminal_flows(Total source, Total sink, Total outflow) {
  const Total taken = std::clamp<Total>(sink + outflow, 0, source);
  return {taken, std::clamp<Total>(source - outflow, 0, sink)};
}

}  // namespace graphopt::detail
