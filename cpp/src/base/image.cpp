#include "graphopt/base/image.hpp"

#include <cmath>

#include "base/contrast.hpp"

namespace graphopt {
namespace detail {

Contrast::Contrast(const Image& image, const int* seeds) : image_(image), seeds_(seeds) {
  const Grid& grid = image.grid;
  require(image.channels >= 1, "image needs at least one channel");
  require(image.values != nullptr || grid.size() == 0, "image has no values");
  require(image.spacing.empty() || length(image.spacing) == grid.axes(), "spacing needs ",
          grid.axes(), " values, one for each axis, but has ", image.spacing.size());
  for (const double step : image.spacing) {
    require(step >= 1e-100 && step <= 1e100, "spacing must be positive and finite, but holds ",
            step);
  }
  for (Index k = 0; k < grid.size() * image.channels; ++k) {
    if (std::abs(image.values[k]) <= 1e140 || !includes(k / image.channels)) continue;
    refuse("image", position_in(grid.shape(), grid.axes(), k / image.channels), " is ",
           std::isnan(image.values[k]) ? "NaN" : "infinite or too large to square",
           "; replace it, or leave the pixel out with a negative seed");
  }
}

double Contrast::distance(int family) const {
  const int axes = image_.grid.axes();
  double square = 0;
  for (int axis = 0; axis < axes; ++axis) {
    const double step = image_.spacing.empty() ? 1 : image_.spacing[axis];
    if (image_.grid.offset(family)[3 - axes + axis] != 0) square += step * step;
  }
  return std::sqrt(square);
}

double Contrast::mean(Executor& executor) const {
  struct Tally {
    double sum = 0;
    double count = 0;
    void operator+=(const Tally& other) {
      sum += other.sum;
      count += other.count;
    }
  } total;
  for (int k = 0; k < image_.grid.families(); ++k) {
    const Family family(image_.grid, k);
    total += executor.sum_ranges(family.rows(), family.grain(), [&](Index begin, Index end, int) {
      Tally part;
      family.for_edges(begin, end, [&](Index /*edge*/, Index tail, Index head) {
        if (includes(tail, head)) part += {between(tail, head), 1};
      });
      return part;
    });
  }
  return total.count > 0 ? total.sum / total.count : 0;
}

void check_beta(double beta) {
  require(beta >= 0 && beta < kInfinity, "beta must be finite and not negative, but is ", beta);
}

int count_labels(const int* seeds, Index size) {
  require(seeds != nullptr || size == 0, "seeds is null");
  const int labels = size > 0 ? *std::max_element(seeds, seeds + size) : 0;
  require(labels > 0, "there are no seeds; give at least one of them a positive label");
  return labels;
}

}  // namespace detail

ImageWeights image_weights(const Image& image, double beta, const int* seeds,
                           const Control& control) {
  using namespace detail;
  Executor executor(control);
  const Contrast contrast(image, seeds);
  if (std::isnan(beta)) {
    const double mean = contrast.mean(executor);
    beta = mean > 1e-300 ? 1 / (2 * mean) : 0;
  }
  check_beta(beta);
  ImageWeights result{GridValues(image.grid.families()), beta};
  for (int k = 0; k < image.grid.families(); ++k) {
    const Family family(image.grid, k);
    const double closeness = 1 / contrast.distance(k);
    std::vector<double>& weights = result.weights[k];
    weights.resize(image.grid.family_size(k));
    executor.for_ranges(family.rows(), family.grain(), [&](Index begin, Index end, int /*thread*/) {
      executor.poll();
      family.for_edges(begin, end, [&](Index edge, Index tail, Index head) {
        if (!contrast.includes(tail, head)) return;
        weights[edge] = closeness * std::exp(-beta * contrast.between(tail, head));
      });
    });
  }
  return result;
}

}  // namespace graphopt
