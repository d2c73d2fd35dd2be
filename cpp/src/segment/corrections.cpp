// A correction competes, in a walk, with what is far from it, what is unlike it, and the core of
// the label that it overrides.
#include <map>

#include "segment/filters.hpp"
#include "segment/modes.hpp"
#include "segment/refine.hpp"
#include "segment/stroke_looks.hpp"
#include "segment/strokes.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kCorrected = 1, kUntouched = 2;

/// Marks as untouched the pixels that look much more like the window at large than like the stroke.
void oppose_unlike(const Raster& part, std::vector<int>& seeds, Executor& executor) {
  constexpr Index kSample = 4000;
  constexpr float kUnlike = 3;
  Raster smooth = part;
  gaussian_blur(part, part.depth, 1, smooth.values, executor);
  std::vector<int> samples(part.size());
  for (const Index pixel : scattered_pixels(part, kSample)) samples[pixel] = kUntouched;
  for (Index pixel = 0; pixel < part.size(); ++pixel)
    samples[pixel] = seeds[pixel] != 0 ? seeds[pixel] : samples[pixel];
  const double step = std::sqrt(white_noise(part) + 1e-4 * variance_of(part));
  const StrokeLooks looks(smooth.values.data(), part.depth, samples.data(), part.size(), 2,
                          2 * step);
  for (Index pixel = 0; pixel < part.size(); ++pixel) {
    std::array<float, 2> sharp{}, blurred{};
    looks.doubts(part.at(pixel), sharp.data());
    looks.doubts(smooth.at(pixel), blurred.data());
    if (seeds[pixel] == 0 && std::min(sharp[0], blurred[0]) > kUnlike) seeds[pixel] = kUntouched;
  }
}

/// The overridden label keeps its core, unless the stroke lies in it. It also keeps the spine of
/// each part that is further from the stroke than the part under the stroke is wide.
void oppose_core(const Raster& part, const std::vector<int>& labels, int overridden,
                 const std::vector<float>& distances, std::vector<int>& seeds, Executor& executor) {
  constexpr float kCoreDepth = 0.8F;
  std::vector<std::uint8_t> is_outside(part.size());
  for (Index pixel = 0; pixel < part.size(); ++pixel)
    is_outside[pixel] = labels[pixel] != overridden ? 1 : 0;
  const std::vector<float> depths = distances_to(part, is_outside, executor);
  const float least = kCoreDepth * *std::max_element(depths.begin(), depths.end());
  float width = 0;
  for (Index pixel = 0; pixel < part.size(); ++pixel)
    if (distances[pixel] == 0) width = std::max(width, 2 * depths[pixel]);
  for (Index pixel = 0; pixel < part.size(); ++pixel) {
    if (is_outside[pixel] != 0 || distances[pixel] <= depths[pixel]) continue;
    bool is_spine = distances[pixel] > width;
    part.for_sides(pixel,
                   [&](Index other, int /*axis*/) { is_spine &= depths[other] <= depths[pixel]; });
    if (is_spine || depths[pixel] >= least) seeds[pixel] = kUntouched;
  }
}

void spread_stroke(const Raster& image, const std::vector<Mark>& stroke,
                   const std::vector<int>& all_seeds, int overridden, std::vector<int>& labels,
                   Executor& executor) {
  const int label = stroke[0].label;
  PixelBox window = boxes_of(image, stroke, label).back();
  const double reach =
      tuning::kCorrectionReach * (2 + std::sqrt(image.squared_distance(window.begin, window.end)));
  for (int axis = 0; axis < 3; ++axis) {
    const Index margin = 2 + static_cast<Index>(reach / image.spacing[axis]);
    window.begin[axis] = std::max<Index>(window.begin[axis] - margin, 0);
    window.end[axis] = std::min(window.end[axis] + margin, image.shape[axis]);
  }
  const Raster part = cropped(image, window, executor);
  std::vector<int> seeds = cropped(all_seeds, image.shape, window, executor);
  for (int& seed : seeds) seed = seed != 0 && seed != label ? kUntouched : 0;
  std::vector<std::uint8_t> is_drawn(part.size());
  for (const Mark& mark : stroke) {
    const Index pixel = part.index(image.place(mark.pixel) - window.begin);
    is_drawn[pixel] = 1;
    seeds[pixel] = kCorrected;
  }
  const std::vector<float> distances = distances_to(part, is_drawn, executor);
  oppose_unlike(part, seeds, executor);
  oppose_core(part, cropped(labels, image.shape, window, executor), overridden, distances, seeds,
              executor);
  std::vector<Mark> marks;
  for (int pixel = 0; pixel < part.size(); ++pixel) {
    const int seed = distances[pixel] > reach ? kUntouched : seeds[pixel];
    if (seed != 0 && part.includes(pixel)) marks.push_back({pixel, seed});
  }
  Executor quiet = executor.serial();
  const std::vector<int> found = label_by_walk(part, marks, 2, quiet).labels;
  for_pixels_in(window, image.shape, executor, [&](const Place& at, Index pixel) {
    if (found[part.index(at - window.begin)] == kCorrected && labels[pixel] == overridden)
      labels[pixel] = label;
  });
}

}  // namespace

void correct_labels(const Raster& image, const std::vector<Mark>& marks, std::vector<int>& labels,
                    Executor& executor) {
  std::vector<Mark> against;
  std::copy_if(marks.begin(), marks.end(), std::back_inserter(against),
               [&](const Mark& mark) { return labels[mark.pixel] != mark.label; });
  const std::vector<int> firsts = strokes_of(image, against), seeds = painted(marks, image.size());
  std::map<std::pair<int, int>, std::vector<Mark>>
      strokes;  // by their first marks, and what they override
  for (Index k = 0; k < length(against); ++k)
    strokes[{firsts[k], labels[against[k].pixel]}].push_back(against[k]);
  for (const auto& [key, stroke] : strokes) {
    const auto is_met = [&](const Mark& mark) { return labels[mark.pixel] == mark.label; };
    if (!std::all_of(stroke.begin(), stroke.end(), is_met))
      spread_stroke(image, stroke, seeds, key.second, labels, executor);
  }
  for (const Mark& mark : marks) labels[mark.pixel] = mark.label;
}

}  // namespace graphopt::detail
