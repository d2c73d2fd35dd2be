// An image's random walk as a general graph's.
#pragma once

#include "walk/dirichlet.hpp"
#include "walk/image_weights.hpp"

namespace graphopt::detail {

Buffer<std::uint8_t> free_pixels(const Grid& grid, const int* seeds);

Dirichlet image_system(const PixelWeights& weights, const int* seeds, const std::uint8_t* is_free,
                       Executor& executor);

}  // namespace graphopt::detail
