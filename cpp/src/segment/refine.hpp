// Snaps a rough answer to the image, as far as the image shows it to be rough, and no further.
#pragma once

#include "segment/raster.hpp"

namespace graphopt::detail {

/// A rough answer. Its labels run from 1, and are 0 where it has no opinion.
struct Prior {
  std::vector<int> labels;
  std::vector<float> confidences;  ///< of those labels; empty if all are sure
  double weight = kNaN;            ///< as in SegmentOptions
};

CutOut refine_prior(const Raster& image, Prior prior, const std::vector<Mark>& marks, int n_labels,
                    Executor& executor);

/// `after`, but for each patch of changes that does not bring an outline onto clearly stronger
/// edges, after this blur. Without that, speckle would offer edges everywhere.
std::vector<int> vetted_labels(const Raster& sharp, const std::vector<int>& before,
                               const std::vector<int>& after, double blur, Executor& executor);

/// Spreads each stroke that contradicts the labels over what is like it, in every direction.
void correct_labels(const Raster& image, const std::vector<Mark>& marks, std::vector<int>& labels,
                    Executor& executor);

}  // namespace graphopt::detail
