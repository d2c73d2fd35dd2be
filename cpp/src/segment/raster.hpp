// An image as segmentation sees it: a few features that have no units.
#pragma once

#include "base/executor.hpp"
#include "graphopt/segment/segment.hpp"

namespace graphopt::detail {

using Place = Grid::Triple;

/// A coarse pixel takes the greatest zone of its parts.
enum class Zone : std::uint8_t { kLeftOut, kOutsideBox, kOpen };

struct Raster {
  Place shape{1, 1, 1};
  std::array<double, 3> spacing{1, 1, 1};  ///< the least is 1
  int depth = 1;
  std::vector<float> values;  ///< each pixel's features together
  std::vector<Zone> zones;
  double noise = 1;  ///< the mean of step() between neighbours

  Index size() const { return shape[0] * shape[1] * shape[2]; }
  int axes() const { return std::max((shape[0] > 1) + (shape[1] > 1) + (shape[2] > 1), 1); }
  Place strides() const { return {shape[1] * shape[2], shape[2], 1}; }
  Index index(const Place& at) const { return (at[0] * shape[1] + at[1]) * shape[2] + at[2]; }
  Place place(Index pixel) const {
    return {pixel / shape[2] / shape[1], pixel / shape[2] % shape[1], pixel % shape[2]};
  }
  bool includes(Index pixel) const { return zones[pixel] != Zone::kLeftOut; }
  const float* at(Index pixel) const { return values.data() + pixel * depth; }

  /// The squared distance between two pixels' features.
  float step(Index a, Index b) const {
    float sum = 0;
    for (int c = 0; c < depth; ++c) sum += (at(a)[c] - at(b)[c]) * (at(a)[c] - at(b)[c]);
    return sum;
  }
};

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

Raster cropped(const Raster& raster, const PixelBox& window, Executor& executor);

/// 1 for each axis that is fine enough to be halved next.
Place axes_to_halve(const Raster& raster);
Raster halved(const Raster& raster, const Place& bits, Executor& executor);

void measure_noise(Raster& raster);

/// Blurred, if it has so much white noise that regions would follow that. Otherwise null.
std::shared_ptr<const Raster> denoised(const Raster& raster, Executor& executor);

}  // namespace graphopt::detail
