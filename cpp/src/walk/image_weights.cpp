#include "walk/image_weights.hpp"

namespace graphopt::detail {
namespace {

/// Over every usable value, also those of pixels that are left out, as in scikit-image.
double standard_deviation(const Image& image, Executor& executor) {
  const auto sum = [&](const auto& term) {
    return executor.sum_ranges(image.grid.size() * image.channels, 1 << 16,
                               [&](Index begin, Index end, int) {
                                 double part = 0;
                                 for (Index k = begin; k < end; ++k)
                                   part += std::abs(image[k]) <= 1e140 ? term(image[k]) : 0;
                                 return part;
                               });
  };
  const double count = sum([](double /*value*/) { return 1.0; });
  const double mean = sum([](double value) { return value; }) / count;
  return std::sqrt(sum([mean](double value) { return (value - mean) * (value - mean); }) / count);
}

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

/// Steps are measured against those between the strokes, and conductance falls with the square of
/// the spacing as it does in a continuum.
std::array<Falloff, 3> automatic_falloffs(const Image& image, const Contrast& contrast,
                                          Executor& executor) {
  constexpr double kSharpness = 3;  // photographs do best with less, and scans with more
  constexpr double kFloor = 1e-8;
  const double mean = std::pow(contrast.step_between_strokes(executor), 2);
  double finest = kInfinity;
  for (int axis = 0; axis < image.grid.axes(); ++axis)
    finest = std::min(finest, contrast.distance(axis));
  std::array<Falloff, 3> falloffs;
  for (int axis = 0; axis < image.grid.axes(); ++axis) {
    const double closeness = std::max(finest / contrast.distance(axis), 1e-50);
    falloffs[axis] = {mean > 1e-300 ? kSharpness / mean : 0, kFloor, closeness * closeness, false};
  }
  return falloffs;
}

}  // namespace

PixelWeights::PixelWeights(const Image& image, const int* seeds, double beta, Executor& executor)
    : grid(image.grid), contrast(image, seeds) {
  if (!std::isnan(beta)) check_beta(beta);
  bool is_plain = image.grid.families() == image.grid.axes();
  for (int k = 0; is_plain && k < image.grid.axes(); ++k) {
    Grid::Triple along_axis{};
    along_axis[3 - image.grid.axes() + k] = 1;
    is_plain = image.grid.offset(k) == along_axis;
  }
  require(is_plain, "the random walker's grid has no diagonal ",
          "neighbours; for those, pass the image's graph");
  falloffs = std::isnan(beta) ? automatic_falloffs(image, contrast, executor)
                              : falloffs_as_scikit_image(image, contrast, beta, executor);
}

}  // namespace graphopt::detail
