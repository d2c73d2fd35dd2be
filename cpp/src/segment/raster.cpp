#include "segment/raster.hpp"

#include "graphopt/base/matrix.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {

namespace {

/// Calls visit(pixel) on an even sample.
template <class Visit>
void for_sample(const Raster& raster, const Visit& visit) {
  const Index skip = (raster.size() / 60000) * 2 + 1;
  for (Index pixel = 0; pixel < raster.size(); pixel += skip)
    if (raster.includes(pixel)) visit(pixel);
}

/// The mean of step() between pixels that are `lag` apart along these axes.
double mean_step(const Raster& raster, Index lag, const Place& axes) {
  const Place strides = raster.strides();
  double sum = 0, count = 0;
  for_sample(raster, [&](Index pixel) {
    const Place at = raster.place(pixel);
    for (int axis = 0; axis < 3; ++axis) {
      const Index other = pixel + lag * strides[axis];
      if (!axes[axis] || at[axis] + lag >= raster.shape[axis] || !raster.includes(other)) continue;
      sum += raster.step(pixel, other);
      ++count;
    }
  });
  return sum / std::max(count, 1.0);
}

void blur(Raster& raster, int axis, Executor& executor) {
  const Raster sharp = raster;
  const Index stride = raster.strides()[axis];
  for_pixels(raster.shape, executor, [&](const Place& at, Index pixel) {
    const Index before = at[axis] > 0 && sharp.includes(pixel - stride) ? pixel - stride : pixel;
    const bool has_next = at[axis] + 1 < sharp.shape[axis] && sharp.includes(pixel + stride);
    for (int c = 0; c < raster.depth; ++c) {
      raster.values[pixel * raster.depth + c] =
          (sharp.at(before)[c] + sharp.at(pixel)[c] + sharp.at(pixel + has_next * stride)[c]) / 3;
    }
  });
}

}  // namespace

std::vector<int> painted(const std::vector<Mark>& marks, Index pixels) {
  std::vector<int> labels(pixels);
  for (const Mark& mark : marks) labels[mark.pixel] = mark.label;
  return labels;
}

std::vector<Index> scattered_pixels(const Raster& raster, Index most) {
  constexpr double kGoldenStep = 0.6180339887498949;  // which no row's length divides
  std::vector<Index> pixels;
  for (Index k = 0; k < raster.size() && length(pixels) < most; ++k) {
    const auto pixel = static_cast<Index>(std::fmod(k * kGoldenStep, 1) * raster.size());
    if (raster.includes(pixel)) pixels.push_back(pixel);
  }
  std::sort(pixels.begin(), pixels.end());
  return pixels;
}

double variance_of(const Raster& raster) {
  std::vector<double> sums(raster.depth);
  double squares = 0, count = 1e-9;
  for_sample(raster, [&](Index pixel) {
    for (int c = 0; c < raster.depth; ++c) {
      sums[c] += raster.at(pixel)[c];
      squares += raster.at(pixel)[c] * raster.at(pixel)[c];
    }
    ++count;
  });
  for (const double sum : sums) squares -= sum * sum / count;
  return squares / count;
}

void measure_noise(Raster& raster) {
  raster.noise = std::max(mean_step(raster, 1, {1, 1, 1}), 1e-8);
}

std::shared_ptr<const Raster> denoised(const Raster& raster, Executor& executor) {
  constexpr Index kLeastPixels = 400;  // among fewer, detail cannot be told from noise
  if (raster.size() < kLeastPixels) return nullptr;
  // Steps grow with the lag where they come from the picture, and what is left at lag 0 is noise.
  const Place axes = axes_to_halve(raster);
  const double white = mean_step(raster, 1, axes) - mean_step(raster, 2, axes) / 2;
  const double share = white / (variance_of(raster) + 1e-12);
  const int passes = (share > 0.1) + (share > 0.5) + (share > 0.75);
  if (passes == 0 || 4 * white < mean_step(raster, 1, axes)) return nullptr;
  auto smooth = std::make_shared<Raster>(raster);
  for (int pass = 0; pass < 3 * passes; ++pass)
    if (axes[pass % 3]) blur(*smooth, pass % 3, executor);
  measure_noise(*smooth);
  return smooth;
}

PixelBox widened(PixelBox box, double share, const Place& shape) {
  constexpr Index kLeastMargin = 8;
  const Place sides = extent(box);
  for (int axis = 0; axis < 3; ++axis) {
    const Index margin = std::max(static_cast<Index>(share * sides[axis]), kLeastMargin);
    box.begin[axis] = std::max<Index>(box.begin[axis] - margin, 0);
    box.end[axis] = std::min(box.end[axis] + margin, shape[axis]);
  }
  return box;
}

Raster cropped(const Raster& raster, const PixelBox& window, Executor& executor) {
  Raster part{{extent(window), raster.spacing}, raster.depth, {}, {}};
  part.values.resize(part.size() * part.depth);
  part.zones.resize(part.size());
  for_pixels(part.shape, executor, [&](const Place& at, Index pixel) {
    const Index from = raster.index(at + window.begin);
    for (int c = 0; c < part.depth; ++c) part.values[pixel * part.depth + c] = raster.at(from)[c];
    part.zones[pixel] = raster.zones[from];
  });
  measure_noise(part);
  return part;
}

CutOut in_whole_image(CutOut part, const PixelBox& window, const Raster& image,
                      std::vector<int> labels, Executor& executor) {
  if (extent(window) == image.shape) return part;
  const Lattice own{extent(window)};
  std::vector<float> uncertainty(image.size());
  for_pixels_in(window, image.shape, executor, [&](const Place& at, Index pixel) {
    labels[pixel] = part.labels[own.index(at - window.begin)];
    uncertainty[pixel] = part.uncertainty[own.index(at - window.begin)];
  });
  for (int& pixel : part.energy.pixels)
    pixel = static_cast<int>(image.index(own.place(pixel) + window.begin));
  part.labels = std::move(labels);
  part.uncertainty = std::move(uncertainty);
  return part;
}

Raster toned(const Raster& raster, const std::vector<Index>& pixels, Executor& executor) {
  std::vector<float> sample;
  for (const Index pixel : pixels)
    if (raster.includes(pixel)) sample.push_back(*raster.at(pixel));
  Raster result = raster;
  if (sample.empty()) return result;
  std::sort(sample.begin(), sample.end());
  const float low = sample[length(sample) / 4], high = sample[3 * length(sample) / 4];
  if (high == low) return result;
  const auto reach = static_cast<float>(tuning::kToneReach * (high - low));
  executor.for_ranges(raster.size(), 1 << 15, [&](Index begin, Index end, int /*thread*/) {
    for (Index pixel = begin; pixel < end; ++pixel) {
      float& value = result.values[pixel];
      const float kept = std::clamp(value, low, high), excess = value - kept;
      value = kept + excess / std::sqrt(1 + std::abs(excess) / reach);
    }
  });
  measure_noise(result);
  return result;
}

Place axes_to_halve(const Raster& raster) {
  double finest = kInfinity;
  for (int axis = 0; axis < 3; ++axis)
    if (raster.shape[axis] > 1) finest = std::min(finest, raster.spacing[axis]);
  Place bits{};
  for (int axis = 0; axis < 3; ++axis)
    bits[axis] = raster.shape[axis] > 1 && raster.spacing[axis] < 1.45 * finest;
  return bits;
}

Raster halved(const Raster& raster, const Place& bits, Executor& executor) {
  Raster coarse{{shifted(raster.shape + bits, bits), raster.spacing}, raster.depth, {}, {}};
  for (int axis = 0; axis < 3; ++axis)
    coarse.spacing[axis] = std::max(raster.spacing[axis] / (bits[axis] ? 1 : 2), 1.0);
  coarse.values.resize(coarse.size() * coarse.depth);
  coarse.zones.resize(coarse.size());
  std::vector<std::uint8_t> counts(coarse.size());
  for_pixels(raster.shape, executor, [&](const Place& at, Index pixel) {
    if (!raster.includes(pixel)) return;
    const Index to = coarse.index(shifted(at, bits));
    for (int c = 0; c < coarse.depth; ++c)
      coarse.values[to * coarse.depth + c] += raster.at(pixel)[c];
    coarse.zones[to] = std::max(coarse.zones[to], raster.zones[pixel]);
    ++counts[to];
  });
  for (Index pixel = 0; pixel < coarse.size(); ++pixel) {
    for (int c = 0; c < coarse.depth && counts[pixel] > 0; ++c)
      coarse.values[pixel * coarse.depth + c] /= counts[pixel];
  }
  measure_noise(coarse);
  return coarse;
}

}  // namespace graphopt::detail
