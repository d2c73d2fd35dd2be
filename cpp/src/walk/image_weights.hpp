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
    const double steepness = rate * square;
    return scale * (floor + (is_gaussian ? std::exp(-std::min(steepness, kSteepest))
                                         : 1 / ((1 + steepness) * (1 + steepness))));
  }
  double rate = 0;
  double floor = 1e-10;
  double scale = 1;
  bool is_gaussian = true;  ///< or else with a heavy tail, which forgives a misjudged scale
};

struct PixelWeights {
  /// Checks the image. `beta` may be kAutomaticBeta.
  PixelWeights(const Image& image, const int* seeds, double beta, Executor& executor);

  const Grid& grid;
  Contrast contrast;
  std::array<Falloff, 3> falloffs;  ///< for each of the grid's axes
};

}  // namespace graphopt::detail
