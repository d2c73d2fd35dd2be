// Coarsening by merging nodes, with the quality measure of Napov and Notay (2012).
//
// Merging only adds weights up, so each coarse level is again a grounded Laplacian.
#pragma once

#include "walk/laplacian.hpp"

namespace graphopt::detail {

struct Aggregates {
  int count = 0;
  Buffer<int> of;       ///< each node's aggregate; `count` for one that smoothing alone can handle
  Buffer<int> members;  ///< the nodes, sorted by aggregate
  Buffer<int> starts;   ///< where each aggregate begins in `members`
};

/// Merges nodes in groups of about four, and returns the coarse graph.
Laplacian coarsen(const Laplacian& fine, Aggregates& aggregates, Executor& executor);

}  // namespace graphopt::detail
