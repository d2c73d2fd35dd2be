#pragma once

#include <algorithm>
#include <cstddef>

#include "graphopt/base/array_view.hpp"
#include "graphopt/base/control.hpp"
#include "graphopt/base/errors.hpp"
#include "graphopt/flow/cut.hpp"

namespace graphopt {

/// A view of a directed graph as a list of arcs. Loops and parallel arcs are allowed. Arcs sorted
/// by tail and then head, as in a compressed-row matrix, are solved fastest.
template <class Capacity>
struct ArcList {
  std::ptrdiff_t nodes = 0;
  std::ptrdiff_t arcs = 0;
  ArrayView<int> tails = {};
  ArrayView<int> heads = {};
  ArrayView<Capacity> capacity = {};
  /// In place of `tails`: where each node's arcs begin, and then the number of arcs.
  ArrayView<int> starts = {};
};

/// Flow may leave any of the sources, and end at any of the sinks.
struct Terminals {
  std::vector<int> sources;
  std::vector<int> sinks;
};

template <class Capacity>
Cut<Capacity> max_flow(const ArcList<Capacity>& graph, const Terminals& terminals,
                       const Control& control = {},
                       std::vector<EdgeFlow<Capacity>>* flows = nullptr,
                       FlowSolver solver = FlowSolver::kAuto);

/// `flows`, if not null, receives the flow on each arc, which holds no cycle.
template <class Capacity>
Cut<Capacity> max_flow(const ArcList<Capacity>& graph, int source, int sink,
                       const Control& control = {},
                       std::vector<EdgeFlow<Capacity>>* flows = nullptr,
                       FlowSolver solver = FlowSolver::kAuto);

/// The arcs with any capacity that leave the source's side. Their capacities add up to the flow.
template <class Capacity>
std::vector<int> cut_arcs(const ArcList<Capacity>& graph, const Cut<Capacity>& cut);

/// A directed graph that owns its arcs: the simple way to one maximum flow.
template <class Capacity>
class FlowGraph {
 public:
  /// Returns the arc's number. Nodes are numbered from 0, and need not be added.
  int add_arc(int tail, int head, Capacity capacity) {
    tails_.push_back(tail);
    heads_.push_back(head);
    capacities_.push_back(capacity);
    nodes_ = std::max({nodes_, std::ptrdiff_t{tail} + 1, std::ptrdiff_t{head} + 1});
    return static_cast<int>(tails_.size()) - 1;
  }

  /// A view for max_flow() and cut_arcs(), which holds until the next add_arc().
  ArcList<Capacity> arcs() const {
    return {nodes_, static_cast<std::ptrdiff_t>(tails_.size()), tails_, heads_, capacities_};
  }

  /// It keeps the flows. A terminal that no arc touches gives a flow of 0.
  Cut<Capacity> solve(int source, int sink, const Control& control = {}) {
    ArcList<Capacity> graph = arcs();
    graph.nodes = std::max({nodes_, std::ptrdiff_t{source} + 1, std::ptrdiff_t{sink} + 1});
    flows_.clear();
    Cut<Capacity> cut = max_flow(graph, source, sink, control, &flows_);
    nodes_ = graph.nodes;
    return cut;
  }

  /// On an arc, in the last solve().
  EdgeFlow<Capacity> flow(int arc) const {
    if (arc < 0 || arc >= static_cast<std::ptrdiff_t>(flows_.size()))
      throw InvalidInput("arc " + std::to_string(arc) + " has no flow; add it, and call solve()");
    return flows_[arc];
  }

 private:
  std::ptrdiff_t nodes_ = 0;
  std::vector<int> tails_, heads_;
  std::vector<Capacity> capacities_;
  std::vector<EdgeFlow<Capacity>> flows_;
};

}  // namespace graphopt
