// Any graph as the search sees it: each node's arcs lie together, and know both their residuals.
#pragma once

#include "flow/search/boykov_kolmogorov.hpp"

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
  double flow = 0;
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

  static constexpr bool kHidesNodes = false;

  Index reach() const { return longest_edge; }
  Index arcs_among(int begin, int end) const {
    return arcs_begin(end) - (begin == 0 ? 0 : arcs_begin(begin));
  }
  Node& node(Index i) const { return nodes[i]; }
  int arcs_begin(int i) const { return nodes[i].first_arc; }
  int arcs_end(int i) const { return ends == nullptr ? nodes[i + 1].first_arc : ends[i]; }
  int reverse(int arc) const { return arcs[arc].reverse; }
  int head(int /*i*/, int arc) const { return arcs[arc].head; }
  int parent_of(int i) const { return nodes[i].parent_node; }
  Amount residual(int /*i*/, int arc) const { return arcs[arc].residual; }
  Amount reverse_residual(int arc, int /*head*/) const { return arcs[arc].reverse_residual; }

  void prefetch(int /*i*/, int arc) const {
    const auto* first = reinterpret_cast<const char*>(arcs + arc);
    for (int line = 0; line < 3; ++line) __builtin_prefetch(first + 64 * line);
  }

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

  /// The residuals after pushes of this net flow, which only floats need.
  void update(int /*i*/, int arc, int /*head*/, Amount room, Amount back,
              [[maybe_unused]] Amount flow) const {
    Arc<Amount>& forward = arcs[arc];
    Arc<Amount>& backward = arcs[forward.reverse];
    backward.reverse_residual = forward.residual = room;
    backward.residual = forward.reverse_residual = back;
    if constexpr (std::is_same_v<Amount, double>) backward.flow = -(forward.flow += flow);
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

  /// For floats.
  double outflow(int i) const {
    double sum = 0;
    for (int arc = arcs_begin(i); arc < arcs_end(i); ++arc) sum += arcs[arc].flow;
    return sum;
  }

  Node* nodes;
  Arc<Amount>* arcs;
  Index longest_edge;
  const int* ends = nullptr;  ///< of each node's arcs, once some have moved to make room
};

}  // namespace graphopt::detail
