// Seeds grow until they meet, as in a seeded watershed, in time and memory that follow the pixels.
#pragma once

#include "segment/raster.hpp"

namespace graphopt::detail {

struct FloodCosts {
  double per_length;    ///< of the straight line from the seed
  double per_barrier;   ///< of the furthest that the path strays from the seed's features,
  double free_barrier;  ///< beyond this much
  const float* heights = nullptr;  ///< if not null, the barrier is the highest of these on the path
};

/// Gives each pixel whose label is 0 that of the seed that reaches it most cheaply, through such
/// pixels. Negative labels are walls. Costs are resolved to 1.
void flood(const Raster& raster, const FloodCosts& costs, std::vector<int>& labels,
           Executor& executor);

}  // namespace graphopt::detail
