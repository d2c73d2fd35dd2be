// Any graph as the search sees it: each node's arcs lie together, and know both their residuals.
#pragma once

#include <utility>

#include "base/memory.hpp"
#include "flow/search/blocks.hpp"

namespace graphopt::detail {

template <class Amount>
struct Arc {
  int head;
  int reverse;
  Amount residual;
  Amount reverse_residual;  // a copy, which spares the search a jump to the other arc
};

/// A float's flow cannot be read off its residual, which may be huge or infinite.
template <>
struct Arc<double> {
  int head;
  int reverse;
  double residual;
  double reverse_residual;
  double flow;
};

/// A view of an ArcStore. `Value` is std::int32_t, std::int64_t or double.
template <class Value>
struct ArcGraph {
  using Amount = Residual<Value>;
  using Total = FlowTotal<Value>;

  struct Node : TreeState<int> {
    int first_arc;
    int parent_node;
    Total excess;
  };

  Index reach() const { return longest_edge; }
  Node& node(Index i) const { return nodes[i]; }
  int arcs_begin(int i) const { return nodes[i].first_arc; }
  int arcs_end(int i) const { return nodes[i + 1].first_arc; }
  int reverse(int arc) const { return arcs[arc].reverse; }
  int head(int /*i*/, int arc) const { return arcs[arc].head; }
  int parent_of(int i) const { return nodes[i].parent_node; }
  Amount residual(int /*i*/, int arc) const { return arcs[arc].residual; }
  Amount reverse_residual(int arc, int /*head*/) const { return arcs[arc].reverse_residual; }

  void set_parent(int i, int arc, int head) const {
    nodes[i].parent = arc;
    nodes[i].parent_node = head;
  }

  void push(int /*i*/, int arc, int /*head*/, Amount amount) const {
    Arc<Amount>& forward = arcs[arc];
    Arc<Amount>& backward = arcs[forward.reverse];
    backward.reverse_residual = forward.residual -= amount;
    backward.residual = forward.reverse_residual += amount;
    if constexpr (std::is_same_v<Amount, double>) backward.flow = -(forward.flow += amount);
  }

  /// Sets an edge's residuals, and forgets its flow.
  void set(int arc, Amount forward, Amount backward) const {
    const int other = arcs[arc].reverse;
    arcs[other].reverse_residual = arcs[arc].residual = forward;
    arcs[other].residual = arcs[arc].reverse_residual = backward;
    if constexpr (std::is_same_v<Amount, double>) arcs[other].flow = arcs[arc].flow = 0;
  }

  /// The net flow along an arc of this capacity.
  Total flow(int arc, Value capacity) const {
    if constexpr (std::is_same_v<Amount, double>) {
      return arcs[arc].flow;
    } else {
      return static_cast<Total>(capacity) - arcs[arc].residual;
    }
  }

  Node* nodes;
  Arc<Amount>* arcs;
  Index longest_edge;
};

/// Owns a graph's nodes and arcs.
template <class Value>
class ArcStore {
 public:
  using Graph = ArcGraph<Value>;
  using Amount = typename Graph::Amount;
  using Total = typename Graph::Total;

  /// ends(e) gives edge e's tail and head, and capacities(e) its capacities both ways. A loop gets
  /// no arcs. The excesses are left for solve() to set.
  template <class Ends, class Capacities>
  ArcStore(Index nodes, Index edges, const Ends& ends, const Capacities& capacities,
           Executor& executor)
      : size_(checked_int(nodes, "nodes")) {
    checked_int(2 * edges, "arcs");
    require_memory((sizeof(Arc<Amount>) * 2.0 + 8) * edges + (sizeof(Node) + 5.0) * nodes,
                   message("a network of ", nodes, " nodes and ", edges, " edges"),
                   "use int32 capacities, or grid_cut if it is a grid");
    // Each arc's rank within its node is found first, so that threads can then place them freely.
    Buffer<int> starts(nodes + 1, 0);
    Buffer<int> head_ranks(edges);
    arc_of_edge_ = Buffer<int>(edges);
    Index longest = 0;
    Index far_edges = 0;
    for (Index e = 0; e < edges; ++e) {
      const auto [tail, head] = ends(e);
      arc_of_edge_[e] = tail == head ? -1 : starts[tail]++;
      head_ranks[e] = tail == head ? -1 : starts[head]++;
      const Index span = std::abs(tail - head);
      longest = std::max(longest, span);
      far_edges += 8 * span > nodes ? 1 : 0;
    }
    usual_reach_ = 8 * far_edges < edges ? std::min(longest, nodes / 8) : longest;
    int placed = 0;
    for (int& start : starts) placed += std::exchange(start, placed);
    nodes_ = Buffer<Node>(nodes + 1);
    arcs_ = Buffer<Arc<Amount>>(placed);
    graph_ = {nodes_.data(), arcs_.data(), longest};

    executor.for_ranges(nodes + 1, kGrain, [&](Index begin, Index end, int /*thread*/) {
      for (Index i = begin; i < end; ++i) nodes_[i].first_arc = starts[i];
    });
    executor.for_ranges(edges, 2 * kGrain, [&](Index begin, Index end, int /*thread*/) {
      executor.poll();
      for (Index e = begin; e < end; ++e) {
        const auto [tail, head] = ends(e);
        if (tail == head) continue;
        const int forward = arc_of_edge_[e] += starts[tail];
        const int backward = head_ranks[e] + starts[head];
        arcs_[forward].head = head;
        arcs_[forward].reverse = backward;
        arcs_[backward].head = tail;
        arcs_[backward].reverse = forward;
        const auto [capacity, reverse] = capacities(e);
        graph_.set(forward, capacity, reverse);
      }
    });
  }

  ArcStore(const ArcStore& other)
      : size_(other.size_),
        usual_reach_(other.usual_reach_),
        nodes_(other.nodes_.copy()),
        arcs_(other.arcs_.copy()),
        arc_of_edge_(other.arc_of_edge_.copy()),
        graph_{nodes_.data(), arcs_.data(), other.graph_.longest_edge} {}
  ArcStore& operator=(const ArcStore&) = delete;

  int size() const { return size_; }
  const Graph& graph() const { return graph_; }

  /// The arc from tail to head, or -1 for a loop.
  int arc_of(Index edge) const { return arc_of_edge_[edge]; }

  /// terminals(i) gives node i's capacities from the source and to the sink.
  template <class Terminals>
  Solved<Total> solve(const Terminals& terminals, Executor& executor) {
    const std::vector<int> starts = block_starts(size_, usual_reach_, [&](int i) {
      const auto [source, sink] = terminals(i);
      return sign_of(static_cast<Total>(source) - sink);
    });
    return solve_in_blocks(graph_, starts, executor, [&](int begin, int end) {
      Total direct = 0;
      for (int i = begin; i < end; ++i) {
        const auto [source, sink] = terminals(i);
        direct += std::min(source, sink);
        nodes_[i].excess = static_cast<Total>(source) - sink;
      }
      return finite_or_refuse(direct);
    });
  }

  std::vector<std::uint8_t> source_side(Executor& executor) const {
    std::vector<std::uint8_t> side(size_);
    executor.for_ranges(size_, kGrain,
                        [out = side.data(), nodes = nodes_.data()](Index begin, Index end, int) {
                          for (Index i = begin; i < end; ++i) out[i] = nodes[i].tree == kSourceTree;
                        });
    return side;
  }

 private:
  using Node = typename Graph::Node;
  static constexpr Index kGrain = 1 << 16;

  int size_;
  Index usual_reach_ = 0;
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
