// A pixel's cost for a label, from a random walk and from its looks. The walk knows the outlines
// and the strokes' places, and the looks stop it where an outline is weak.
#pragma once

#include "base/executor.hpp"
#include "graphopt/base/image.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Labels by pixels: the negative logarithm of the walk's probability. Seeds are the walker's.
Eigen::ArrayXXf walk_costs(const Image& image, const int* seeds, int labels, Executor& executor);

}  // namespace graphopt::detail
