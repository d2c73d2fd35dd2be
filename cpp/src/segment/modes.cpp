#include "segment/modes.hpp"

#include "base/disjoint_sets.hpp"

namespace graphopt::detail {

std::vector<int> count_strokes(const Raster& image, const std::vector<Mark>& marks, int n_labels) {
  DisjointSets strokes(static_cast<int>(marks.size()));
  // The marks are in order, so a cursor for each earlier neighbour only moves on.
  for (int code = 0; code < 13; ++code) {
    const Place offset{code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1};
    if (offset[0] != 0 && image.shape[0] == 1) continue;
    const Index shift = image.index(offset);
    for (int k = 0, other = 0; k < length(marks) && shift < 0; ++k) {
      while (marks[other].pixel < marks[k].pixel + shift) ++other;
      if (marks[other].pixel == marks[k].pixel + shift && marks[other].label == marks[k].label)
        strokes.join(k, other);
    }
  }
  std::vector<int> counts(n_labels);
  for (int k = 0; k < length(marks); ++k)
    counts[marks[k].label - 1] += strokes.find(k) == k ? 1 : 0;
  return counts;
}

SegmentMode mode_for_seeds(const Raster& image, const std::vector<Mark>& marks, int n_labels) {
  // People seldom stroke more objects than this, or one object in more places in a plane.
  constexpr int kManyLabels = 20, kManyStrokes = 25;
  constexpr Index kLargestDot = 200;  // pixels
  constexpr double kMostInPlane = 4;  // strokes of one object in each slice of a volume
  std::vector<Index> sizes(n_labels);
  std::vector<std::uint8_t> is_drawn[3];
  for (int axis = 0; axis < 3; ++axis) is_drawn[axis].resize(image.shape[axis]);
  for (const Mark& mark : marks) ++sizes[mark.label - 1];
  const auto dots =
      std::count_if(sizes.begin(), sizes.end(), [](Index size) { return size <= kLargestDot; });
  if (dots >= kManyLabels) return SegmentMode::kInstances;
  if (n_labels < 2) return SegmentMode::kObjects;
  std::vector<int> counts = count_strokes(image, marks, n_labels);
  std::sort(counts.begin(), counts.end());
  if (counts[n_labels - 2] < kManyStrokes) return SegmentMode::kObjects;
  for (const Mark& mark : marks)
    for (int axis = 0; axis < 3; ++axis) is_drawn[axis][image.place(mark.pixel)[axis]] = 1;
  Index planes = image.size();
  for (const auto& drawn : is_drawn)
    planes = std::min<Index>(planes, std::count(drawn.begin(), drawn.end(), 1));
  return counts[n_labels - 2] > kMostInPlane * planes ? SegmentMode::kTissue
                                                      : SegmentMode::kObjects;
}

}  // namespace graphopt::detail
