#pragma once

#include <limits>

#include "graphopt/base/image.hpp"
#include "graphopt/flow/energy.hpp"

namespace graphopt {

struct GraphCutOptions {
  /// As image_weights() takes it. If both this and the next are NaN, it is 1 / (2 s^2), where s is
  /// the typical step between the strokes of different labels.
  double beta = std::numeric_limits<double>::quiet_NaN();
  /// Of each pixel's negative log-likelihood under its label's seeds; 0 gives the paper's energy.
  /// NaN makes a region term of those and of a random walk's probabilities.
  double region_weight = std::numeric_limits<double>::quiet_NaN();
  int max_iter = MoveOptions().max_iter;  ///< cycles of expansion moves, for more than two labels
  Control control;
  FlowSolver solver = FlowSolver::kAuto;
};

struct Segmentation : Labelling {
  double beta = 0;
  std::ptrdiff_t unreached = 0;  ///< pixels that no seed can reach
};

/// Segments an image (Boykov and Jolly, 2001): exactly for two labels, else by expansion moves.
///
/// A seed is 0 for an unlabelled pixel, a label from 1 up, or negative to leave the pixel out. In
/// the result, pixels that are left out keep their seed, and unreached ones are 0.
Segmentation graph_cut(const Image& image, const ArrayView<int>& seeds,
                       const GraphCutOptions& options = {});

}  // namespace graphopt
