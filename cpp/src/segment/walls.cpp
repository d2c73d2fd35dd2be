#include "segment/walls.hpp"

#include <set>

#include "segment/filters.hpp"
#include "segment/flood.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

template <class Value>
double median_over(const std::vector<StrokeGap::Line>& lines, const Value& value) {
  std::vector<double> values(lines.size());
  std::transform(lines.begin(), lines.end(), values.begin(), value);
  return median_of(std::move(values));
}

/// The largest of sign * feature along a line, and at its two ends.
std::array<float, 3> crest_and_ends(const Raster& raster, const StrokeGap::Line& line, int feature,
                                    float sign) {
  const auto level = [&](Index pixel) { return sign * raster.at(pixel)[feature]; };
  std::array<float, 3> levels{level(raster.index(line.from)), level(raster.index(line.from)),
                              level(raster.index(line.to))};
  const int steps = 1 + static_cast<int>(std::sqrt(raster.squared_distance(line.from, line.to)));
  for (int k = 1; k <= steps; ++k) {
    const Index pixel = raster.along(line.from, line.to, 1.0 * k / steps);
    if (raster.includes(pixel)) levels[0] = std::max(levels[0], level(pixel));
  }
  return levels;
}

}  // namespace

Walls::Walls(const Raster& smooth, const StrokeGap& gap, int background) {
  for (const StrokeGap::Line& line : gap.lines)
    if (line.label != background && line.rival != background) lines_.push_back(line);
  if (lines_.empty()) return;
  for (int k = 0; k < 2 * smooth.depth; ++k) {
    const float sign = k % 2 == 0 ? 1 : -1;
    const double height = median_over(lines_, [&](const StrokeGap::Line& line) {
      const auto [crest, first, second] = crest_and_ends(smooth, line, k / 2, sign);
      return crest - std::max(first, second);
    });
    if (height > height_) std::tie(height_, feature_, sign_) = std::tuple(height, k / 2, sign);
  }
  is_clear_ = height_ > median_over(lines_, [&](const StrokeGap::Line& line) {
                return std::sqrt(smooth.step(smooth.index(line.from), smooth.index(line.to)));
              });
}

bool Walls::resemble(const Raster& smooth, const float* colour, int label, double noise) const {
  std::vector<StrokeGap::Line> others;
  std::copy_if(lines_.begin(), lines_.end(), std::back_inserter(others),
               [&](const auto& line) { return line.label != label; });
  if (others.empty()) return false;
  return noise < median_over(
                     others,
                     [&](const StrokeGap::Line& line) {
                       const auto distance = [&](Index pixel) {
                         double square = 0;
                         for (int c = 0; c < smooth.depth; ++c)
                           square += std::pow(smooth.at(pixel)[c] - colour[c], 2);
                         return smooth.includes(pixel) ? std::sqrt(square) : kInfinity;
                       };
                       const auto [crest, first, second] =
                           crest_and_ends(smooth, line, feature_, sign_);
                       const bool is_toward_walls =
                           !is_clear_ || sign_ * colour[feature_] - first > (crest - first) / 2;
                       return is_toward_walls ? distance(smooth.index(line.from)) : 0;
                     });
}

Ground Walls::open_ground(const Raster& smooth, const std::vector<int>& seeds, double gap,
                          double noise, Executor& executor) const {
  if (lines_.empty()) return {};
  const auto level = [&](Index pixel) { return sign_ * smooth.at(pixel)[feature_]; };
  std::vector<float> dots;
  dots.reserve(lines_.size());
  for (const StrokeGap::Line& line : lines_) dots.push_back(level(smooth.index(line.from)));
  std::sort(dots.begin(), dots.end());
  const double faintest = dots[length(dots) * 9 / 10] + noise;  // but for a few
  std::vector<std::uint8_t> is_object(smooth.size());
  Index included = 0;
  for (Index pixel = 0; pixel < smooth.size(); ++pixel) {
    included += smooth.includes(pixel) ? 1 : 0;
    is_object[pixel] = !smooth.includes(pixel) || level(pixel) <= faintest ? 1 : 0;
  }
  const auto middles = [&] {
    const std::vector<float> depths = distances_to(smooth, is_object, executor);
    std::vector<int> open;
    for (int pixel = 0; pixel < smooth.size(); ++pixel)
      if (depths[pixel] > 1 + gap / 4) open.push_back(pixel);
    return open;
  };
  Ground ground{middles()};
  ground.share = static_cast<double>(ground.middles.size()) / static_cast<double>(included);
  if (ground.middles.empty()) return ground;
  std::vector<float> levels(ground.middles.size());
  std::transform(ground.middles.begin(), ground.middles.end(), levels.begin(), level);
  // A seed there is a faint object's, unless it is at least three quarters of the way to the
  // ground.
  const double least = (3 * median_of(std::move(levels)) + dots[length(dots) / 2]) / 4;
  std::set<int> labels;
  bool has_seeds = false;
  for (const int pixel : ground.middles) {
    if (seeds[pixel] == 0) continue;
    if (level(pixel) >= least) labels.insert(seeds[pixel]);
    has_seeds = true;
    is_object[pixel] = 1;
  }
  if (labels.size() == 1) ground.label = *labels.begin();
  if (has_seeds) ground.middles = middles();
  return ground;
}

void Walls::flood_between(const Raster& smooth, double done, double sigma, std::vector<int>& labels,
                          Executor& executor) const {
  constexpr double kLevels = 2000;  // that the flood tells apart
  std::vector<float> heights(smooth.size());
  for (Index pixel = 0; pixel < smooth.size(); ++pixel)
    heights[pixel] = sign_ * smooth.at(pixel)[feature_];
  gaussian_blur(smooth, 1, std::sqrt(sigma * sigma - done * done), heights, executor);
  const std::vector<float> ridges = derivatives_of(smooth, heights, executor).ridge;
  const auto weight = static_cast<float>(tuning::kWallCurvature * sigma * sigma);
  for (Index pixel = 0; pixel < smooth.size(); ++pixel) heights[pixel] -= weight * ridges[pixel];
  const auto [lowest, highest] = std::minmax_element(heights.begin(), heights.end());
  flood(smooth, {0, kLevels / (*highest - *lowest + 1e-30), *lowest, heights.data()}, labels,
        executor);
}

}  // namespace graphopt::detail
