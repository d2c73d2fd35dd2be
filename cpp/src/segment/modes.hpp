// The jobs that work on pixels, rather than on superpixels.
#pragma once

#include "segment/prior.hpp"

namespace graphopt::detail {

CutOut label_tissue(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                    const Prior& prior, Executor& executor);

CutOut label_instances(const Raster& image, std::vector<Mark> marks, int n_labels,
                       const Prior& prior, Executor& executor);

/// A superpixel cannot follow an outline that moves several pixels from one thick slice to the
/// next. So if the strokes were drawn slice by slice, each slice is cut again by its own.
void revise_thick_slices(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                         int background, CutOut& result, Executor& executor);

/// What the seeds alone call for: kInstances if they are many small dots, and kTissue if each label
/// is drawn in very many places.
SegmentMode mode_for_seeds(const Raster& image, const std::vector<Mark>& marks, int n_labels);

/// For each label, how many separate strokes it has.
std::vector<int> count_strokes(const Raster& image, const std::vector<Mark>& marks, int n_labels);

}  // namespace graphopt::detail
