// A quick guess at the flows, by projected over-relaxation in single precision.
#pragma once

#include "flow/parametric/variation/edge_flows.hpp"

namespace graphopt::detail {

/// They leave feasible flows, and the values that those imply in `x`. They return roughly how far
/// the difference across an edge may still be wrong.
double relax_flows(GridFlows& flows, const Samples& samples, std::vector<double>& x,
                   Executor& executor);
double relax_flows(PairFlows& flows, const Samples& samples, std::vector<double>& x,
                   Executor& executor);

}  // namespace graphopt::detail
