// Closure problems, such as a mine's: every arc is a constraint, with more room than it can need.
//
// Pseudoflow then leaves flow only on the arcs of its trees (Hochbaum and Chen, 2000). So it needs
// no residuals and no reverse arcs, and reads the heads from wherever they are.
#pragma once

#include <optional>

#include "flow/search/pseudoflow.hpp"

namespace graphopt::detail {

/// The caller's own arrays.
struct RowArcs {
  int arcs_begin(int i) const { return starts[i]; }
  int arcs_end(int i) const { return starts[i + 1]; }
  Index arcs_among(int begin, int end) const { return starts[end] - starts[begin]; }
  int head(int /*i*/, int arc) const { return heads[arc]; }
  void prefetch(int /*i*/, int arc) const {
    __builtin_prefetch(heads + arc);
    __builtin_prefetch(heads + arc + 16);
  }

  const int *starts, *heads;
};

/// `Arcs` has arcs_begin(i), arcs_end(i), arcs_among(begin, end), prefetch(i, arc) and head(i,
/// arc).
template <class Number, class Arcs>
struct ClosureGraph : Arcs {
  using Amount = Number;
  using Total = Number;

  struct Carried {
    int tail;
    int head;
    Amount flow;
  };

  static Amount residual(int /*i*/, int /*arc*/) {
    if constexpr (std::is_floating_point_v<Amount>) return kInfinity;
    return std::numeric_limits<Amount>::max() / 2;
  }
  static Amount reverse_residual(int /*arc*/, int /*head*/) { return 0; }
  /// The search pushes only to fill an arc, and these cannot be filled.
  static void push(int /*i*/, int /*arc*/, int /*head*/, Amount /*amount*/) {}

  void update(int i, int /*arc*/, int head, Amount /*room*/, Amount back, Amount /*flow*/) const {
    if (carried != nullptr && back > 0) carried->push_back({i, head, back});
  }

  /// Beside that on the trees.
  static Total outflow(int /*i*/) { return 0; }

  std::vector<Carried>* carried;  ///< may be null
};

/// excess(i) is node i's capacity from the source, less that to the sink, and every arc has at
/// least `least_capacity`. Arcs to `barred` nodes do not count. Empty if the capacity turns out too
/// little, or the numbers too far apart.
template <class Capacity, class Arcs, class Excess>
std::optional<Cut<Capacity>> solve_closure(int nodes, const Arcs& arcs, const Excess& excess,
                                           Capacity least_capacity, const std::vector<int>& barred,
                                           Executor& executor) {
  using Number = std::conditional_t<std::is_floating_point_v<Capacity>, double, std::int64_t>;
  using Graph = ClosureGraph<Number, Arcs>;
  std::vector<typename Graph::Carried> carried;
  const Graph graph{arcs, &carried};
  Pseudoflow<Graph> search(graph, 0, nodes, executor);
  double supply = 0, largest = 0;
  for (int i = 0; i < nodes; ++i) {
    const auto own = static_cast<double>(search.excess(i) = static_cast<Number>(excess(i)));
    supply += std::max(own, 0.0);
    largest = std::max(largest, own);
  }
  if (!(supply < (std::is_floating_point_v<Number> ? kInfinity : 0x1p61))) return {};
  const Number flow = search.run({0, false, true}, barred).flow;
  // A float that is far larger than the flow would round it away.
  if (std::is_floating_point_v<Number> && largest > kMostExcessPerFlow * static_cast<double>(flow))
    return {};

  // Excess reaches along any arc, and against one that carries flow.
  std::vector<int> first_in(nodes, -1), next_in(carried.size());
  for (int k = 0; k < length(carried); ++k) {
    if (flow >= least_capacity && carried[k].flow >= least_capacity) return {};
    next_in[k] = std::exchange(first_in[carried[k].head], k);
  }
  Cut<Capacity> cut{flow, std::vector<std::uint8_t>(nodes)};
  for (const int i : barred) cut.source_side[i] = 1;
  Buffer<int> queue(nodes + 1);
  int found = 0;
  const auto reach = [&, side = cut.source_side.data()](int j) {
    queue[found] = j;
    found += 1 - std::exchange(side[j], 1);
  };
  for (int i = 0; i < nodes; ++i)
    if (search.excess(i) > 0) reach(i);
  for (int k = 0; k < found; ++k) {
    if (k % 65536 == 0) executor.poll();
    const int i = queue[k];
    if (search.excess(i) < 0) return {};  // only by rounding
    for (int arc = graph.arcs_begin(i), last = graph.arcs_end(i); arc < last; ++arc)
      reach(graph.head(i, arc));
    for (int in = first_in[i]; in >= 0; in = next_in[in]) reach(carried[in].tail);
  }
  for (const int i : barred) cut.source_side[i] = 0;
  return cut;
}

/// Whether an arc has so much room, beside a node's supply, that it is probably a constraint.
template <class Capacity, class Supply>
bool is_ample(Capacity capacity, Supply most_supply) {
  constexpr double kAmple = 100;
  return static_cast<double>(capacity) > kAmple * static_cast<double>(most_supply);
}

/// Smaller problems gain nothing by a presolve.
constexpr Index kLeastNodesToPresolve = 256;

}  // namespace graphopt::detail
