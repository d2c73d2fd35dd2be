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
  Index ejections = 0;  ///< how many nodes the quality test kept out of the first grouping
};

/// Merges nodes in groups of about four, and returns the coarse graph. Every group passes the
/// quality test at this looseness.
Laplacian coarsen(const Laplacian& fine, double looseness, Aggregates& aggregates,
                  Executor& executor);

}  // namespace graphopt::detail
