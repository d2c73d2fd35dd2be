// How the strokes lie, and what they cover.
#pragma once

#include "segment/raster.hpp"

namespace graphopt::detail {

/// For each mark, the first mark of its connected stroke.
std::vector<int> strokes_of(const Raster& image, const std::vector<Mark>& marks);

/// What each label's marks cover.
std::vector<PixelBox> boxes_of(const Raster& image, const std::vector<Mark>& marks, int n_labels);

/// The label that is drawn all round the others, or 0.
int enclosing_label(const Raster& image, const std::vector<Mark>& marks, int n_labels);

/// Whether every label, but for the most widely drawn, has one even colour along its strokes.
bool has_plain_objects(const Raster& image, const std::vector<Mark>& marks, int n_labels);

/// All the marks, and a margin.
PixelBox window_around(const Raster& image, const std::vector<Mark>& marks);

/// That window, as long on each axis as on its longest, since a ring on one slice says that the
/// object is about as deep as it is wide.
PixelBox cube_around(const Raster& image, const std::vector<Mark>& marks);

/// The window, less those of its outermost pixels that are not the image's too.
PixelBox within_rim(PixelBox window, const Place& shape);

/// The marks, and those outermost pixels as a stroke of this label.
std::vector<Mark> with_rim(const Raster& image, std::vector<Mark> marks, const PixelBox& window,
                           int label, Executor& executor);

}  // namespace graphopt::detail
