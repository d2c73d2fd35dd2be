#include "segment/strokes.hpp"

#include "base/disjoint_sets.hpp"
#include "graphopt/base/matrix.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

int widest_label(const Raster& image, const std::vector<Mark>& marks, int n_labels) {
  std::vector<double> spans;
  for (const PixelBox& box : boxes_of(image, marks, n_labels))
    spans.push_back(box.end[2] > 0 ? image.squared_distance(box.begin, box.end) : 0);
  return 1 + static_cast<int>(std::max_element(spans.begin(), spans.end()) - spans.begin());
}

}  // namespace

std::vector<int> strokes_of(const Raster& image, const std::vector<Mark>& marks) {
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
  std::vector<int> firsts(marks.size());
  for (int k = 0; k < length(marks); ++k) firsts[k] = strokes.find(k);
  return firsts;
}

std::vector<PixelBox> boxes_of(const Raster& image, const std::vector<Mark>& marks, int n_labels) {
  std::vector<PixelBox> boxes(n_labels, {image.shape, {}});
  for (const Mark& mark : marks) {
    const Place at = image.place(mark.pixel);
    cover(boxes[mark.label - 1], {at, at + Place{1, 1, 1}});
  }
  return boxes;
}

// It must reach as far as they do in each of 26 directions, and further both ways on two axes.
int enclosing_label(const Raster& image, const std::vector<Mark>& marks, int n_labels) {
  const int widest = widest_label(image, marks, n_labels);
  int sides = 0;
  for (int code = 0; code < 27; ++code) {
    const Place way{code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1};
    std::array<double, 2> reach{-kInfinity, -kInfinity};
    for (const Mark& mark : marks) {
      const Place at = image.place(mark.pixel);
      double& own = reach[mark.label == widest ? 1 : 0];
      own = std::max(own, static_cast<double>(at[0] * way[0] + at[1] * way[1] + at[2] * way[2]));
    }
    if (reach[1] < reach[0]) return 0;
    sides += std::count(way.begin(), way.end(), 0) == 2 && reach[1] > reach[0] ? 1 : 0;
  }
  return sides >= 4 ? widest : 0;
}

bool has_plain_objects(const Raster& image, const std::vector<Mark>& marks, int n_labels) {
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(image.depth, n_labels), squares = sums;
  Eigen::ArrayXd counts = Eigen::ArrayXd::Zero(n_labels);
  for (const Mark& mark : marks) {
    const auto colour = Eigen::ArrayXf::Map(image.at(mark.pixel), image.depth).cast<double>();
    sums.col(mark.label - 1) += colour;
    squares.col(mark.label - 1) += colour.square();
    counts[mark.label - 1] += 1;
  }
  // Each further feature tells superpixels apart better, so the strokes must then be plainer.
  const double most = std::pow(tuning::kPlainSpread, 2) * variance_of(image) / image.depth;
  for (int k = 0, widest = widest_label(image, marks, n_labels); k < n_labels; ++k) {
    const double scatter = (squares.col(k) - sums.col(k).square() / counts[k]).sum();
    if (k + 1 != widest && counts[k] > 0 && !(scatter < most * (counts[k] - 1))) return false;
  }
  return true;
}

PixelBox window_around(const Raster& image, const std::vector<Mark>& marks) {
  constexpr double kWindowMargin = 0.25;
  PixelBox box{image.shape, {}};
  for (const Mark& mark : marks)
    cover(box, {image.place(mark.pixel), image.place(mark.pixel) + Place{1, 1, 1}});
  return widened(box, kWindowMargin, image.shape);
}

PixelBox cube_around(const Raster& image, const std::vector<Mark>& marks) {
  PixelBox box = window_around(image, marks);
  double side = 0;
  for (int axis = 0; axis < 3; ++axis)
    side = std::max(side, static_cast<double>(extent(box)[axis]) * image.spacing[axis]);
  for (int axis = 0; axis < 3; ++axis) {
    const Index margin = (static_cast<Index>(side / image.spacing[axis]) - extent(box)[axis]) / 2;
    box.begin[axis] = std::max<Index>(box.begin[axis] - margin, 0);
    box.end[axis] = std::min(box.end[axis] + margin, image.shape[axis]);
  }
  return box;
}

PixelBox within_rim(PixelBox window, const Place& shape) {
  for (int axis = 0; axis < 3; ++axis) {
    window.begin[axis] += window.begin[axis] > 0 ? 1 : 0;
    window.end[axis] -= window.end[axis] < shape[axis] ? 1 : 0;
  }
  return window;
}

std::vector<Mark> with_rim(const Raster& image, std::vector<Mark> marks, const PixelBox& window,
                           int label, Executor& executor) {
  const PixelBox within = within_rim(window, image.shape);
  for_pixels_in(window, image.shape, executor, [&](const Place& at, Index pixel) {
    if (!contains(within, at) && image.includes(pixel))
      marks.push_back({static_cast<int>(pixel), label});
  });
  return marks;
}

}  // namespace graphopt::detail
