#pragma once

#include <cstddef>

#include "graphopt/base/control.hpp"
#include "graphopt/flow/cut.hpp"

namespace graphopt {

/// A view of a directed graph as a list of arcs. Loops and parallel arcs are allowed. Arcs sorted
/// by tail and then head, as in a compressed-row matrix, are solved fastest.
template <class Capacity>
struct ArcList {
  std::ptrdiff_t nodes = 0;
  std::ptrdiff_t arcs = 0;
  const int* tails = nullptr;
  const int* heads = nullptr;
  const Capacity* capacity = nullptr;
  /// In place of `tails`: where each node's arcs begin, and then the number of arcs.
  const int* starts = nullptr;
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

}  // namespace graphopt
