// Filters over a raster's pixels. Lengths are in its finest spacing.
#pragma once

#include "segment/raster.hpp"

namespace graphopt::detail {

/// A Gaussian blur of `depth` values a pixel. It reads nothing from pixels that are left out.
void gaussian_blur(const Raster& grid, int depth, double sigma, std::vector<float>& values,
                   Executor& executor);

/// The variance of the white noise in a pixel, summed over the features.
double white_noise(const Raster& raster);

/// Exact distances to the nearest pixel that `is_source` marks (Felzenszwalb and Huttenlocher,
/// 2012). They are huge if there is none. If `nearest` is not null, it gets that pixel, or -1.
std::vector<float> distances_to(const Raster& grid, const std::vector<std::uint8_t>& is_source,
                                Executor& executor, std::vector<int>* nearest = nullptr);

/// Of a smooth image, in units of the finest spacing.
struct Derivatives {
  std::vector<float> slope;          ///< the gradient's length
  std::vector<float> valley, ridge;  ///< the Hessian's largest eigenvalue, and its least
};
Derivatives derivatives_of(const Raster& grid, const std::vector<float>& values,
                           Executor& executor);

}  // namespace graphopt::detail
