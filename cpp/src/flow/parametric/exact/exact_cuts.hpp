// What NestedCuts finds, without rounding, and far more slowly.
#pragma once

#include "base/executor.hpp"
#include "flow/parametric/exact/dyadic.hpp"

namespace graphopt::detail {

/// A capacity may be infinite.
struct FlowingEdge {
  int tail, head;
  double capacity, reverse;
  double flow;  ///< from the tail to the head
};

/// Node i has the excess bases[i] + t slopes[i]. Returns the t above which each is in the smallest
/// minimum cut, and sets the flows that prove it.
std::vector<double> exact_thresholds(std::vector<Dyadic> bases, const std::vector<double>& slopes,
                                     std::vector<FlowingEdge>& edges, Executor& executor);

}  // namespace graphopt::detail
