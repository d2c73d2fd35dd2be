#include "base/stroke_gap.hpp"

#include <algorithm>
#include <numeric>

#include "base/median.hpp"

namespace graphopt::detail {
namespace {

struct SampledSeed {
  Grid::Triple at;
  int label;
};

/// About this many in all, shared equally among the labels.
std::vector<SampledSeed> sample_seeds(const Lattice& lattice, const int* seeds, Index most) {
  std::vector<Index> counts;
  for (Index pixel = 0, size = lattice.size(); pixel < size; ++pixel) {
    if (seeds[pixel] <= 0) continue;
    if (seeds[pixel] > length(counts)) counts.resize(seeds[pixel]);
    ++counts[seeds[pixel] - 1];
  }
  const Index each = 1 + most / std::max<Index>(length(counts), 1);
  std::vector<Index> credits(counts.size());
  std::vector<SampledSeed> sample;
  for (Index pixel = 0, size = lattice.size(); pixel < size; ++pixel) {
    const int k = seeds[pixel] - 1;
    if (k < 0) continue;
    credits[k] += each;
    if (credits[k] < counts[k]) continue;
    credits[k] %= counts[k];
    sample.push_back({lattice.place(pixel), k + 1});
  }
  std::stable_sort(sample.begin(), sample.end(),
                   [](const auto& a, const auto& b) { return a.label < b.label; });
  return sample;
}

}  // namespace

// Rounded, so that the units that the spacing came in leave no trace.
Lattice lattice_of(const Image& image) {
  Lattice lattice{image.grid.shape()};
  const Index idle = 3 - length(image.spacing);
  double least = kInfinity;
  for (Index axis = idle; axis < 3; ++axis)
    if (lattice.shape[axis] > 1) least = std::min(least, image.spacing[axis - idle]);
  for (Index axis = idle; axis < 3; ++axis)
    lattice.spacing[axis] =
        static_cast<float>(std::clamp(image.spacing[axis - idle] / least, 1.0, 1e3));
  return lattice;
}

StrokeGap::StrokeGap(const Lattice& lattice, const int* seeds) {
  constexpr Index kRivals = 1024, kLines = 256, kPixelsALine = 8;
  const std::vector<SampledSeed> sample = sample_seeds(lattice, seeds, kRivals);
  std::vector<double> medians;
  for (auto first = sample.begin(), last = first; first != sample.end(); first = last) {
    while (last != sample.end() && last->label == first->label) ++last;
    if (last - first == length(sample)) return;
    if (first->label % (1 + sample.back().label / kLines) != 0) continue;
    std::vector<double> lengths;
    const Index count = 1 + kLines / sample.back().label;
    for (Index k = 0; k < count; ++k) {
      const Grid::Triple& from = first[k * (last - first) / count].at;
      const bool is_repeat = k > 0 && from == lines.back().from;
      Line line = is_repeat ? lines.back() : Line{from, from, first->label, 0};
      double least = is_repeat ? lengths.back() : kInfinity;
      for (auto other = sample.begin(); !is_repeat && other != sample.end(); ++other) {
        if (other->label == line.label) continue;
        const double square = lattice.squared_distance(from, other->at);
        if (square < least)
          std::tie(least, line.to, line.rival) = std::tuple(square, other->at, other->label);
      }
      lines.push_back(line);
      lengths.push_back(least);
    }
    medians.push_back(std::sqrt(median_of(std::move(lengths))));
  }
  // A background's strokes may lie far from everything, so the widest gap is not counted.
  std::sort(medians.begin(), medians.end());
  if (medians.size() > 1) medians.pop_back();
  width =
      std::accumulate(medians.begin(), medians.end(), 0.0) / std::max<double>(length(medians), 1);
  constexpr double kGoldenStep = 0.6180339887498949;
  for (Index k = 0; k < kPixelsALine * length(lines); ++k) {
    const Line& line = lines[k / kPixelsALine];
    pixels.push_back(
        lattice.along(line.from, line.to, std::fmod(kGoldenStep * static_cast<double>(k), 1)));
  }
}

// A few huge steps count little, and yet an image that is flat but for its outlines has a scale.
double StrokeGap::winsorised_mean(const std::vector<double>& values) {
  constexpr double kLimit = 3, kLeastShare = 0.25;
  constexpr int kRounds = 8;
  if (values.empty()) return 0;
  const auto mean_below = [&](double limit) {
    double sum = 0;
    for (const double value : values) sum += std::min(value, limit);
    return sum / static_cast<double>(values.size());
  };
  const double plain = mean_below(kInfinity);
  double mean = plain;
  for (int round = 0; round < kRounds; ++round) mean = mean_below(kLimit * mean);
  const bool is_flat = 2 * std::count(values.begin(), values.end(), 0.0) > length(values);
  return is_flat ? std::max(mean, kLeastShare * plain) : mean;
}

}  // namespace graphopt::detail
