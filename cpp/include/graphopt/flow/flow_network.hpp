#pragma once

#include <cstddef>
#include <memory>

#include "graphopt/base/array_view.hpp"
#include "graphopt/base/control.hpp"
#include "graphopt/flow/cut.hpp"

namespace graphopt {

/// A feasible maximum flow without cycles, which proves that the cut is minimal.
template <class Capacity>
struct NetworkFlows {
  std::vector<EdgeFlow<Capacity>> edges;   ///< from tail to head; negative if it runs back
  std::vector<EdgeFlow<Capacity>> source;  ///< from the source to each node
  std::vector<EdgeFlow<Capacity>> sink;    ///< from each node to the sink
};

/// All that defines a FlowNetwork.
template <class Capacity>
struct NetworkCapacities {
  std::vector<int> tails;
  std::vector<int> heads;
  std::vector<Capacity> capacity;
  std::vector<Capacity> reverse;
  std::vector<Capacity> source;
  std::vector<Capacity> sink;
};

/// A network of nodes between an implicit source and sink, which can be changed and solved again.
///
/// After a change, solve() continues from the flow and the search trees that it kept (Kohli and
/// Torr, 2007), unless many nodes or edges were added. A call that throws changes no capacity. Use
/// an object from one thread at a time.
template <class Capacity>
class FlowNetwork {
 public:
  explicit FlowNetwork(std::ptrdiff_t nodes = 0);
  /// A copy is independent, and keeps the flow that was found so far.
  FlowNetwork(const FlowNetwork& other);
  FlowNetwork& operator=(const FlowNetwork& other);
  FlowNetwork(FlowNetwork&&) noexcept;
  FlowNetwork& operator=(FlowNetwork&&) noexcept;
  ~FlowNetwork();

  int nodes() const;
  int edges() const;
  NetworkCapacities<Capacity> capacities() const;

  /// Each returns the number of the first item that it added.
  int add_nodes(std::ptrdiff_t count);
  int add_edges(std::ptrdiff_t count, const ArrayView<int>& tails, const ArrayView<int>& heads,
                const ArrayView<Capacity>& capacity, const ArrayView<Capacity>& reverse = {});

  /// A null array of capacities leaves those as they are. Null indices mean 0, 1, ..., count - 1.
  void set_edges(std::ptrdiff_t count, const ArrayView<int>& edges,
                 const ArrayView<Capacity>& capacity, const ArrayView<Capacity>& reverse);
  void set_terminals(std::ptrdiff_t count, const ArrayView<int>& nodes,
                     const ArrayView<Capacity>& source, const ArrayView<Capacity>& sink);

  /// `flows`, if not null, receives the flow on every edge.
  Cut<Capacity> solve(const Control& control = {}, NetworkFlows<Capacity>* flows = nullptr,
                      FlowSolver solver = FlowSolver::kAuto);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace graphopt
