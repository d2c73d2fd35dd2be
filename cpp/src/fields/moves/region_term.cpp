#include "fields/moves/region_term.hpp"

#include <array>
#include <cmath>

#include "base/memory.hpp"

namespace graphopt::detail {
namespace {

constexpr int kBins = 64;
using Histogram = std::array<double, kBins>;

/// Smooths with Silverman's bandwidth, and mixes in a uniform part so that no value is impossible.
Histogram costs_from_counts(const Histogram& counts) {
  double total = 1e-300;
  double mean = 0;
  double square = 0;
  for (int bin = 0; bin < kBins; ++bin) {
    total += counts[bin];
    mean += counts[bin] * bin;
    square += counts[bin] * bin * bin;
  }
  const double spread = std::sqrt(std::max(square / total - std::pow(mean / total, 2), 0.0));
  const double bandwidth = std::max(1.06 * spread, 4.0) * std::pow(std::max(total, 1.0), -0.2);
  Histogram density{};
  double mass = 1e-300;
  for (int bin = 0; bin < kBins; ++bin) {
    for (int from = 0; from < kBins; ++from) {
      density[bin] += counts[from] * std::exp(-std::pow((bin - from) / bandwidth, 2) / 2);
    }
    mass += density[bin];
  }
  for (double& value : density) value = -std::log(0.99 * value / mass + 0.01 / kBins);
  return density;
}

}  // namespace

std::vector<double> region_costs(const Image& image, const int* seeds, int labels,
                                 const std::vector<int>& hot) {
  const Index pixels = image.grid.size();
  require_room(8.0 * pixels * labels, "set region_weight to 0", "a region term for ", labels,
               " labels");
  std::vector<double> costs(pixels * labels, 0);
  for (int channel = 0; channel < image.channels; ++channel) {
    const auto value = [&](Index i) { return image.values[i * image.channels + channel]; };
    double low = kInfinity;
    double high = -kInfinity;
    for (Index i = 0; i < pixels; ++i) {
      if (seeds[i] < 0 || std::binary_search(hot.begin(), hot.end(), i)) continue;
      low = std::min(low, value(i));
      high = std::max(high, value(i));
    }
    if (!(high > low)) continue;
    const auto bin_of = [&](Index i) {
      return std::min(
          static_cast<int>((std::clamp(value(i), low, high) - low) / (high - low) * kBins),
          kBins - 1);
    };
    std::vector<Histogram> tables(labels, Histogram{});
    for (Index i = 0; i < pixels; ++i) {
      if (seeds[i] > 0) ++tables[seeds[i] - 1][bin_of(i)];
    }
    for (Histogram& table : tables) table = costs_from_counts(table);
    for (Index i = 0; i < pixels; ++i) {
      if (seeds[i] < 0) continue;
      const int bin = bin_of(i);
      for (int label = 0; label < labels; ++label) costs[i * labels + label] += tables[label][bin];
    }
  }
  return costs;
}

}  // namespace graphopt::detail
