#include "segment/ridges.hpp"

#include "base/memory.hpp"
#include "segment/filters.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kRidgeScales = 3, kScalesWithContext = 2;

int ridge_depth(const Raster& image) {
  return image.depth - 1 + 4 * kRidgeScales + 3 * kScalesWithContext;
}

/// Far from the examples it grows only as a square root, so that a strong edge is no sure ridge.
void store_feature(const std::vector<float>& values, const Examples& examples, int feature,
                   Raster& out, Executor& executor) {
  std::vector<float> sample;
  for (const std::vector<int>& pixels : examples)
    for (const int pixel : pixels) sample.push_back(values[pixel]);
  const float centre = median_of(sample);
  double mean = 1e-12;
  for (float& value : sample) mean += (value = std::abs(value - centre)) / length(sample);
  const auto rate = static_cast<float>(1 / (tuning::kRidgeRange * mean));
  executor.for_ranges(out.size(), 1 << 15, [&](Index begin, Index end, int /*thread*/) {
    for (Index pixel = begin; pixel < end; ++pixel) {
      const float score = (values[pixel] - centre) * rate;
      out.values[pixel * out.depth + feature] = score / std::sqrt(std::sqrt(1 + score * score));
    }
  });
}

}  // namespace

bool has_room_for_ridges(const Raster& image) {
  return has_memory(8.0 * ridge_depth(image) * image.size());
}

Raster ridge_features(const Raster& image, const Examples& examples, Executor& executor) {
  Raster out{{image.shape, image.spacing}, ridge_depth(image), {}, image.zones};
  out.values.resize(out.size() * out.depth);
  int count = 0;
  const auto add = [&](const std::vector<float>& values) {
    store_feature(values, examples, count++, out, executor);
  };
  std::vector<float> smooth(image.size());
  for (int c = 0; c < image.depth; ++c) {  // the leading feature is the last
    for (Index pixel = 0; pixel < image.size(); ++pixel) smooth[pixel] = image.at(pixel)[c];
    gaussian_blur(image, 1, kFinestRidge, smooth, executor);
    add(smooth);
  }
  for (int scale = 0; scale < kRidgeScales; ++scale) {
    const double sigma = std::ldexp(kFinestRidge, scale);
    if (scale > 0) {
      gaussian_blur(image, 1, sigma * std::sqrt(0.75), smooth, executor);
      add(smooth);
    }
    Derivatives derivatives = derivatives_of(image, smooth, executor);
    for (std::vector<float>* values :
         {&derivatives.slope, &derivatives.valley, &derivatives.ridge}) {
      add(*values);
      if (scale >= kScalesWithContext) continue;
      for (float& value : *values) value = std::abs(value);
      gaussian_blur(image, 1, tuning::kRidgeContext, *values, executor);
      add(*values);
    }
  }
  return out;
}

}  // namespace graphopt::detail
