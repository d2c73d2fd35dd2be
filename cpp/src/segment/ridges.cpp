#include "segment/ridges.hpp"

#include "base/memory.hpp"
#include "segment/filters.hpp"
#include "segment/modes.hpp"
#include "segment/strokes.hpp"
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

constexpr double kFlankRadius = 6;

float level_at(const Raster& image, Index pixel) { return image.at(pixel)[image.depth - 1]; }

/// The median of a ring, by how far its level has moved by `toward`, if that is a quarter of the
/// way.
std::optional<int> flank_of(const Raster& image, int pixel, double radius, float toward) {
  std::vector<std::pair<float, int>> ring{{0.0F, pixel}};
  for (int code = 0; code < 27; ++code) {
    Place step{code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1};
    const double norm = std::hypot(step[0], step[1], step[2]) + 1e-9;
    for (int axis = 0; axis < 3; ++axis)
      step[axis] = std::lround(step[axis] * radius / norm / image.spacing[axis]);
    const Place at = image.place(pixel) + step;
    if (step == Place{} || !contains({{}, image.shape}, at)) continue;
    const auto other = static_cast<int>(image.index(at));
    if (image.includes(other))
      ring.emplace_back((level_at(image, other) - level_at(image, pixel)) * toward, other);
  }
  const auto [moved, flank] = median_of(std::move(ring));
  return moved > toward * toward / 4 ? std::optional(flank) : std::nullopt;
}

}  // namespace

std::vector<Mark> flanks_of_lines(const Raster& image, const std::vector<Mark>& marks,
                                  int n_labels) {
  // In a volume, a line may be a slice of a flat organ.
  if (n_labels != 2 || image.axes() != 2) return {};
  constexpr Index kProbes = 200, kFewest = 20;
  constexpr double kMostly = 0.6, kShortest = 8 * kFlankRadius;
  std::array<std::vector<int>, 2> pixels;
  std::array<std::vector<float>, 2> levels;
  for (const Mark& mark : marks) {
    pixels[mark.label - 1].push_back(mark.pixel);
    levels[mark.label - 1].push_back(level_at(image, mark.pixel));
  }
  if (std::min(length(pixels[0]), length(pixels[1])) < kFewest) return {};
  const std::vector<PixelBox> boxes = boxes_of(image, marks, 2);
  const std::vector<int> firsts = strokes_of(image, marks);
  std::array<int, 2> strokes{};
  for (int k = 0; k < length(marks); ++k) strokes[marks[k].label - 1] += firsts[k] == k ? 1 : 0;
  // Many strokes say more by being held out in turn.
  if (std::min(strokes[0], strokes[1]) > tuning::kBrokenLinks) return {};
  for (const int side : {0, 1}) {
    if (image.squared_distance(boxes[side].begin, boxes[side].end) < kShortest * kShortest)
      continue;
    const float toward = median_of(levels[1 - side]) - median_of(levels[side]);
    const Index count = std::min(length(pixels[side]), kProbes);
    std::vector<Mark> flanks;
    Index on_line = 0;
    for (Index k = 0; k < count; ++k) {
      const int pixel = pixels[side][k * length(pixels[side]) / count];
      const std::optional<int> far = flank_of(image, pixel, kFlankRadius, toward);
      if (!far) continue;
      ++on_line;
      flanks.push_back(
          {flank_of(image, pixel, kFlankRadius / 2, 2 * toward).value_or(*far), 2 - side});
    }
    if (on_line > kMostly * count) return flanks;
  }
  return {};
}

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
