// An image as segmentation sees it: a few features that have no units.
#pragma once

#include <tuple>

#include "base/executor.hpp"
#include "base/median.hpp"
#include "base/stroke_gap.hpp"
#include "graphopt/segment/segment.hpp"

namespace graphopt::detail {

/// From this spacing on, a slice says little of the outlines in the next one.
constexpr double kThickSlices = 2;

using Place = Grid::Triple;

/// A coarse pixel takes the greatest zone of its parts.
enum class Zone : std::uint8_t { kLeftOut, kOutsideBox, kOpen };

struct Raster : Lattice {
  int depth = 1;
  std::vector<float> values;  ///< each pixel's features together
  std::vector<Zone> zones;
  double noise = 1;  ///< the mean of step() between neighbours

  bool includes(Index pixel) const { return zones[pixel] != Zone::kLeftOut; }
  const float* at(Index pixel) const { return values.data() + pixel * depth; }

  /// Calls visit(pixel, axis) for those that share a side with this one.
  template <class Visit>
  void for_sides(Index pixel, const Visit& visit) const {
    // An image has fewer than 2^31 pixels, and these divide much faster.
    const auto here = static_cast<std::uint32_t>(pixel),
               width = static_cast<std::uint32_t>(shape[2]);
    const std::uint32_t row = here / width, x = here - row * width;
    const std::uint32_t y = shape[0] == 1 ? row : row % static_cast<std::uint32_t>(shape[1]);
    const Index plane = shape[1] * shape[2];
    if (x > 0) visit(pixel - 1, 2);
    if (x + 1 < width) visit(pixel + 1, 2);
    if (y > 0) visit(pixel - width, 1);
    if (y + 1 < shape[1]) visit(pixel + width, 1);
    if (pixel >= plane) visit(pixel - plane, 0);
    if (pixel + plane < plane * shape[0]) visit(pixel + plane, 0);
  }

  /// The squared distance between two pixels' features.
  float step(Index a, Index b) const {
    float sum = 0;
    for (int c = 0; c < depth; ++c) sum += (at(a)[c] - at(b)[c]) * (at(a)[c] - at(b)[c]);
    return sum;
  }
};

/// A seed, at a pixel of the whole image.
struct Mark {
  int pixel, label;
  bool operator<(const Mark& other) const {
    return std::tie(pixel, label) < std::tie(other.pixel, other.label);
  }
};

/// A label for each pixel, or 0.
std::vector<int> painted(const std::vector<Mark>& marks, Index pixels);

/// Calls visit(place, pixel) in row-major order. The box may be empty.
template <class Visit>
void for_pixels_in(const PixelBox& box, const Place& shape, Executor& executor,
                   const Visit& visit) {
  for (Index z = box.begin[0]; z < box.end[0]; ++z) {
    for (Index y = box.begin[1]; y < box.end[1]; ++y) {
      if ((y - box.begin[1]) % 256 == 0) executor.poll();
      const Index row = (z * shape[1] + y) * shape[2];
      for (Index x = box.begin[2]; x < box.end[2]; ++x) visit(Place{z, y, x}, row + x);
    }
  }
}

template <class Visit>
void for_pixels(const Place& shape, Executor& executor, const Visit& visit) {
  for_pixels_in({{}, shape}, shape, executor, visit);
}

inline Place operator+(const Place& a, const Place& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

inline Place operator-(const Place& a, const Place& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline Place extent(const PixelBox& box) { return box.end - box.begin; }

inline void cover(PixelBox& box, const PixelBox& part) {
  for (int axis = 0; axis < 3; ++axis) {
    box.begin[axis] = std::min(box.begin[axis], part.begin[axis]);
    box.end[axis] = std::max(box.end[axis], part.end[axis]);
  }
}

inline Place shifted(const Place& at, const Place& bits) {
  return {at[0] >> bits[0], at[1] >> bits[1], at[2] >> bits[2]};
}

inline bool contains(const PixelBox& box, const Place& at) {
  return box.begin[0] <= at[0] && at[0] < box.end[0] && box.begin[1] <= at[1] &&
         at[1] < box.end[1] && box.begin[2] <= at[2] && at[2] < box.end[2];
}

/// The leading principal components of the standardised channels, with hot pixels repaired.
Raster features_of(const Image& image, const SegmentOptions& options, Executor& executor);

/// By this share of each side, and by a few pixels at least.
PixelBox widened(PixelBox box, double share, const Place& shape);

Raster cropped(const Raster& raster, const PixelBox& window, Executor& executor);

/// The same of a value for each pixel.
template <class Value>
std::vector<Value> cropped(const std::vector<Value>& values, const Place& shape,
                           const PixelBox& window, Executor& executor) {
  std::vector<Value> part;
  part.reserve(Lattice{extent(window)}.size());
  for_pixels_in(window, shape, executor,
                [&](const Place& /*at*/, Index pixel) { part.push_back(values[pixel]); });
  return part;
}

/// Of a result for a window, in the whole image. The pixels beyond keep these labels.
CutOut in_whole_image(CutOut part, const PixelBox& window, const Raster& image,
                      std::vector<int> labels, Executor& executor);

/// A grey image, compressed beyond the range that it has at these pixels, so that what is far
/// brighter or darker, such as bone or air, does not set the scale.
Raster toned(const Raster& raster, const std::vector<Index>& pixels, Executor& executor);

/// 1 for each axis that is fine enough to be halved next.
Place axes_to_halve(const Raster& raster);
Raster halved(const Raster& raster, const Place& bits, Executor& executor);

void measure_noise(Raster& raster);

/// At most this many of those that are included, from all over.
std::vector<Index> scattered_pixels(const Raster& raster, Index most);

/// Of the features, summed.
double variance_of(const Raster& raster);

/// Blurred, if it has so much white noise that regions would follow that. Otherwise null.
std::shared_ptr<const Raster> denoised(const Raster& raster, Executor& executor);

}  // namespace graphopt::detail
