// The jobs that work on pixels, rather than on superpixels.
#pragma once

#include "segment/raster.hpp"

namespace graphopt::detail {

/// Whether objects are better found by a walk on the pixels than on superpixels.
bool suits_walk(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                const StrokeGap& gap);

CutOut label_by_walk(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                     Executor& executor);

/// `background` is as in SegmentOptions. `foreground`, unless it is empty, is 1 at the objects and
/// 2 elsewhere.
CutOut label_instances(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                       std::optional<int> background, const std::vector<int>& foreground,
                       Executor& executor);

/// Whether the seeds are a dot for each of many objects.
bool are_dots(const Raster& image, const std::vector<Mark>& marks, int n_labels);

/// The classes' labels, if the strokes are better explained as classes than as objects.
std::optional<CutOut> label_if_tissue(const Raster& image, const std::vector<Mark>& marks,
                                      int n_labels, Executor& executor);

}  // namespace graphopt::detail
