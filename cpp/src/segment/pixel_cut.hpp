// A Potts model over all pixels, of which only those near an outline are cut.
#pragma once

#include <functional>

#include "segment/raster.hpp"

namespace graphopt::detail {

/// Writes a pixel's cost for each label. Several threads may call it.
using PixelCosts = std::function<void(const Place& at, Index pixel, float* costs)>;

constexpr float kNever = 1e3;  ///< the cost of a label that is ruled out

struct PixelModel {
  int n_labels;
  PixelCosts costs;
  double smoothing;      ///< what an outline pays for a pair of like pixels
  double contrast_rate;  ///< how fast that falls with the raster's step()
  int radius = 3;        ///< how far from an outline it looks; more smooths away larger blots
};

/// Each pixel starts from its cheapest label, unless `fixed` gives it one. Those near an outline
/// that their neighbours could outvote are then cut. Labels run from 1.
CutOut cut_pixels(const Raster& raster, const PixelModel& model, const std::vector<int>& fixed,
                  Executor& executor);

}  // namespace graphopt::detail
