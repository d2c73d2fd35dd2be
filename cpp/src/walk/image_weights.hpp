// The weights of the edges between an image's neighbouring pixels.
#pragma once

#include <array>
#include <cmath>

#include "base/contrast.hpp"

namespace graphopt::detail {

/// An edge's weight as a function of its squared step.
struct Falloff {
  static constexpr double kSteepest = 80;  // no more would show beside the floor

  double operator()(double square) const {
    return scale * (std::exp(-std::min(rate * square, kSteepest)) + floor);
  }
  double rate = 0;
  double floor = 1e-10;
  double scale = 1;
};

struct PixelWeights {
  /// Checks the image. `beta` may be kAutomaticBeta.
  PixelWeights(const Image& image, const int* seeds, double beta, Executor& executor);

  const Grid& grid;
  Contrast contrast;
  std::array<Falloff, 3> falloffs;  ///< for each of the grid's axes
};

}  // namespace graphopt::detail
