#include "walk/image_system.hpp"

#include <array>
#include <cmath>

#include "base/contrast.hpp"

namespace graphopt::detail {
namespace {

/// Over every usable value, also those of pixels that are left out, as in scikit-image.
double standard_deviation(const Image& image, Executor& executor) {
  const auto sum = [&](const auto& term) {
    return executor.sum_ranges(
        image.grid.size() * image.channels, 1 << 16, [&](Index begin, Index end, int) {
          double part = 0;
          for (Index k = begin; k < end; ++k)
            part += std::abs(image.values[k]) <= 1e140 ? term(image.values[k]) : 0;
          return part;
        });
  };
  const double count = sum([](double /*value*/) { return 1.0; });
  const double mean = sum([](double value) { return value; }) / count;
  return std::sqrt(sum([mean](double value) { return (value - mean) * (value - mean); }) / count);
}

/// An edge's weight as a function of its squared step.
struct Falloff {
  double operator()(double square) const {
    return scale * (std::exp(-std::min(rate * square, 80.0)) + floor);
  }
  double rate = 0;
  double floor = 1e-10;
  double scale = 1;
};

std::array<Falloff, 3> falloffs_as_scikit_image(const Image& image, const Contrast& contrast,
                                                double beta, Executor& executor) {
  const double spread = standard_deviation(image, executor);
  const double sharpness = spread > 0 ? beta / (10 * spread * std::sqrt(image.channels)) : 0;
  std::array<Falloff, 3> falloffs;
  for (int axis = 0; axis < image.grid.axes(); ++axis) {
    falloffs[axis].rate = std::min(sharpness / std::pow(contrast.distance(axis), 2), 1e300);
  }
  return falloffs;
}

/// Steps are measured against the image's own, and conductance falls with the square of the spacing
/// as it does in a continuum.
std::array<Falloff, 3> automatic_falloffs(const Image& image, const Contrast& contrast,
                                          Executor& executor) {
  constexpr double kSharpness = 3;  // photographs do best near 2, and noisy volumes above 4
  constexpr double kFloor = 1e-8;
  const double mean = contrast.typical(executor).mean;
  double finest = kInfinity;
  for (int axis = 0; axis < image.grid.axes(); ++axis)
    finest = std::min(finest, contrast.distance(axis));
  std::array<Falloff, 3> falloffs;
  for (int axis = 0; axis < image.grid.axes(); ++axis) {
    const double closeness = std::max(finest / contrast.distance(axis), 1e-50);
    falloffs[axis] = {mean > 1e-300 ? kSharpness / mean : 0, kFloor, closeness * closeness};
  }
  return falloffs;
}

/// Each pixel holds the weight to its next neighbour along each axis, or 0 if it has none.
class PixelGraph {
 public:
  PixelGraph(const Image& image, const int* seeds, double beta, Executor& executor)
      : size_(static_cast<int>(image.grid.size())), axes_(image.grid.axes()) {
    const Contrast contrast(image, seeds);
    const std::array<Falloff, 3> falloffs =
        std::isnan(beta) ? automatic_falloffs(image, contrast, executor)
                         : falloffs_as_scikit_image(image, contrast, beta, executor);
    for (int axis = 0; axis < axes_; ++axis) {
      const Family family(image.grid, axis);
      const Falloff falloff = falloffs[axis];
      steps_[axis] = static_cast<int>(family.step);
      Buffer<double>& weights = weights_[axis] = Buffer<double>(size_, 0.0);
      executor.for_ranges(family.rows(), family.grain(), [&](Index begin, Index end, int) {
        executor.poll();
        family.for_edges(begin, end, [&](Index /*edge*/, Index tail, Index head) {
          if (!contrast.includes(tail, head)) return;
          weights[tail] = falloff(contrast.between(tail, head));
        });
      });
    }
  }

  int size() const { return size_; }
  int degree(int /*pixel*/) const { return 2 * axes_; }

  template <class Visit>
  void for_neighbours(int pixel, const Visit& visit) const {
    for (int axis = 0; axis < axes_; ++axis) {
      const int before = pixel - steps_[axis];
      if (before >= 0 && weights_[axis][before] > 0) visit(before, weights_[axis][before]);
      if (weights_[axis][pixel] > 0) visit(pixel + steps_[axis], weights_[axis][pixel]);
    }
  }

 private:
  int size_;
  int axes_;
  std::array<int, 3> steps_{};
  std::array<Buffer<double>, 3> weights_;
};

}  // namespace

Dirichlet image_system(const Image& image, const int* seeds, double beta, Executor& executor) {
  if (!std::isnan(beta)) check_beta(beta);
  bool is_plain = image.grid.families() == image.grid.axes();
  for (int k = 0; is_plain && k < image.grid.axes(); ++k) {
    Grid::Triple along_axis{};
    along_axis[3 - image.grid.axes() + k] = 1;
    is_plain = image.grid.offset(k) == along_axis;
  }
  require(is_plain, "the random walker's grid has no diagonal ",
          "neighbours; for those, pass the image's graph");
  const bool connected =
      std::none_of(seeds, seeds + image.grid.size(), [](int seed) { return seed < 0; });
  return assemble(PixelGraph(image, seeds, beta, executor), seeds, connected, executor);
}

}  // namespace graphopt::detail
