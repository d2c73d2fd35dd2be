#include <Eigen/Eigenvalues>

#include "base/contrast.hpp"
#include "base/memory.hpp"
#include "graphopt/base/matrix.hpp"
#include "segment/raster.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kMostFeatures = 8;

/// Marks hot pixels as left out, and returns them.
std::vector<int> take_out_hot(const Image& image, Raster& raster, Executor& executor) {
  std::vector<int> left_out;
  if (std::count(raster.zones.begin(), raster.zones.end(), Zone::kLeftOut) > 0) {
    left_out.resize(raster.size());
    for (Index pixel = 0; pixel < raster.size(); ++pixel)
      left_out[pixel] = -!raster.includes(pixel);
  }
  std::vector<int> hot =
      Contrast(image, left_out.empty() ? nullptr : left_out.data()).typical(executor).hot;
  for (const int pixel : hot) raster.zones[pixel] = Zone::kLeftOut;
  return hot;
}

/// Gives each hot pixel the features of a sound neighbour.
void repair(const std::vector<int>& hot, Raster& raster) {
  const Place strides = raster.strides();
  for (const Index pixel : hot) {
    const Place at = raster.place(pixel);
    for (int side = 0; side < 6; ++side) {
      const Index axis = side / 2, step = side % 2 ? 1 : -1, other = pixel + step * strides[axis];
      if (at[axis] + step < 0 || at[axis] + step == raster.shape[axis] || !raster.includes(other))
        continue;
      std::copy_n(raster.at(other), raster.depth, &raster.values[pixel * raster.depth]);
    }
  }
}

/// Maps one channel's range onto whole numbers, so that rounding in a change of units is lost. A
/// wide gap in its values is narrowed, or a saturated or no-data spot would flatten all other
/// contrast.
class Levels {
 public:
  /// From a sample of the values, and the least and the largest of all.
  Levels(std::vector<double> sample, double low, double high) : low_(low) {
    constexpr double kWidestGap = 3;  // times the range on its inner side
    constexpr Index kFewest = 100;    // values; among fewer, a gap may be chance
    sample.insert(sample.end(), {low, high});
    std::sort(sample.begin(), sample.end());
    if (length(sample) >= kFewest) narrow_gaps(sample, kWidestGap);
    range_ = narrowed(high) > 0 ? narrowed(high) : 1;
  }

  double operator()(double value) const {
    constexpr double kLevels = 65535, kOffset = 0.3183;  // no simple fraction lands on a step
    return static_cast<int>(narrowed(value) / range_ * kLevels + kOffset);
  }

 private:
  struct Gap {
    double low, high, kept;
  };

  /// Outwards from the middle half, by the narrower gap first.
  void narrow_gaps(const std::vector<double>& sorted, double widest) {
    Index below = length(sorted) / 4, above = length(sorted) - 1 - below;
    double inside = sorted[above] - sorted[below];
    while (below > 0 || above + 1 < length(sorted)) {
      const double down = below > 0 ? sorted[below] - sorted[below - 1] : kInfinity;
      const double up = above + 1 < length(sorted) ? sorted[above + 1] - sorted[above] : kInfinity;
      const Index first = down < up ? --below : above++;
      const double width = std::min(down, up),
                   kept = inside > 0 ? std::min(width, widest * inside) : width;
      if (kept < width) gaps_.push_back({sorted[first], sorted[first + 1], kept});
      inside += kept;
    }
    std::sort(gaps_.begin(), gaps_.end(), [](const Gap& a, const Gap& b) { return a.low < b.low; });
  }

  /// Stretch by stretch, since taking a huge gap away from a value would lose its digits.
  double narrowed(double value) const {
    double level = 0, from = low_;
    for (const Gap& gap : gaps_) {
      if (value <= gap.low) break;
      level += gap.low - from;
      if (value < gap.high) {  // unsampled, and taken to belong with the nearer side
        const double half = gap.kept / 2;
        return level + std::min(value - gap.low, half) + std::max(half - (gap.high - value), 0.0);
      }
      level += gap.kept;
      from = gap.high;
    }
    return level + (value - from);
  }

  double low_, range_ = 1;
  std::vector<Gap> gaps_;
};

class Quantiser {
 public:
  Quantiser(const Image& image, const Raster& raster) : image_(image) {
    constexpr Index kSample = 2000;
    const Index skip =
        (raster.size() - std::count(raster.zones.begin(), raster.zones.end(), Zone::kLeftOut)) /
            kSample / 2 * 2 +
        1;
    std::vector<double> low(image.channels, kInfinity), high(image.channels, -kInfinity);
    std::vector<std::vector<double>> samples(image.channels);
    for (Index pixel = 0, wait = 0; pixel < raster.size(); ++pixel) {
      if (!raster.includes(pixel)) continue;
      for (int c = 0; c < image.channels; ++c) {
        low[c] = std::min(low[c], half(pixel, c));
        high[c] = std::max(high[c], half(pixel, c));
        if (wait == 0) samples[c].push_back(half(pixel, c));
      }
      wait = (wait == 0 ? skip : wait) - 1;
    }
    for (int c = 0; c < image.channels; ++c)
      levels_.emplace_back(std::move(samples[c]), low[c], high[c]);
  }

  void read(Index pixel, double* levels) const {
    for (int c = 0; c < image_.channels; ++c) levels[c] = levels_[c](half(pixel, c));
  }

 private:
  double half(Index pixel, int c) const { return image_[pixel * image_.channels + c] / 2; }

  const Image& image_;
  std::vector<Levels> levels_;
};

struct Projection {
  Vector mean;
  Matrix axes;  // channels by features
};

Projection principal_axes(const Quantiser& quantiser, int channels, const Raster& raster) {
  const Index included =
      raster.size() - std::count(raster.zones.begin(), raster.zones.end(), Zone::kLeftOut);
  const Index skip = included / 60000 * 2 + 1;
  Matrix sample(channels, (included + skip - 1) / skip);
  for (Index pixel = 0, seen = 0; pixel < raster.size(); ++pixel) {
    if (raster.includes(pixel) && seen++ % skip == 0)
      quantiser.read(pixel, &sample(0, (seen - 1) / skip));
  }
  const Vector mean = sample.rowwise().mean();
  sample.colwise() -= mean;
  const Matrix cov = sample * sample.transpose() / std::max<Index>(sample.cols(), 1);
  constexpr double kLeastVariance = 1e4;  // for a channel whose few bright pixels were not sampled
  const Vector scale = (cov.diagonal().array() + kLeastVariance).rsqrt();
  const Eigen::SelfAdjointEigenSolver<Matrix> eigen(scale.asDiagonal() * cov * scale.asDiagonal());
  const Vector variances = eigen.eigenvalues().tail(raster.depth).cwiseMax(0);
  const Vector gain =
      (variances.array() + 0.003 * variances.maxCoeff() + 1e-6).pow(-tuning::kWhitening / 2);
  return {mean,
          scale.asDiagonal() * eigen.eigenvectors().rightCols(raster.depth) * gain.asDiagonal()};
}

}  // namespace

Raster features_of(const Image& image, const SegmentOptions& options, Executor& executor) {
  Raster raster{{image.grid.shape()}, std::min(image.channels, kMostFeatures), {}, {}};
  require_memory((30.0 + 10 * raster.depth) * raster.size(),
                 message("segmenting ", raster.size(), " pixels"), "crop or shrink the image");
  const auto zone = [&](const Place& at, Index pixel) {
    if (options.mask != nullptr && !options.mask[pixel]) return Zone::kLeftOut;
    return options.box && !contains(*options.box, at) ? Zone::kOutsideBox : Zone::kOpen;
  };
  raster.zones.resize(raster.size());
  for_pixels(raster.shape, executor,
             [&](const Place& at, Index pixel) { raster.zones[pixel] = zone(at, pixel); });
  require(std::count(raster.zones.begin(), raster.zones.end(), Zone::kOpen) > 0,
          "mask leaves no pixel", options.box ? " in the box" : "");
  const std::vector<int> hot = take_out_hot(image, raster, executor);
  raster.spacing = lattice_of(image).spacing;

  const Quantiser quantiser(image, raster);
  const Projection projection = principal_axes(quantiser, image.channels, raster);
  raster.values.resize(raster.size() * raster.depth);
  executor.for_ranges(raster.size(), 1 << 15, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    std::vector<double> levels(image.channels);
    for (Index pixel = begin; pixel < end; ++pixel) {
      if (!raster.includes(pixel)) continue;
      quantiser.read(pixel, levels.data());
      for (int f = 0; f < raster.depth; ++f) {
        double sum = 0;
        for (int c = 0; c < image.channels; ++c)
          sum += (levels[c] - projection.mean[c]) * projection.axes(c, f);
        raster.values[pixel * raster.depth + f] = static_cast<float>(sum);
      }
    }
  });
  repair(hot, raster);
  for (const int pixel : hot) raster.zones[pixel] = zone(raster.place(pixel), pixel);
  measure_noise(raster);
  return raster;
}

}  // namespace graphopt::detail
