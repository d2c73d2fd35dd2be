// Ward's (1963) clustering of neighbouring pixels, by colour and position. Each round makes all the
// cheaper merges at once, so the rounds shrink geometrically.
#pragma once

#include "segment/raster.hpp"

namespace graphopt::detail {

/// Each pixel's cluster, or -1, among about `wanted`. They are numbered by their first pixels.
std::vector<int> merge_pixels(const Raster& raster, Index wanted, Executor& executor);

}  // namespace graphopt::detail
