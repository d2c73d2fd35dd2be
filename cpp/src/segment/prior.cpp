#include "segment/prior.hpp"

#include "segment/filters.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {

std::vector<int> painted(const std::vector<Mark>& marks, Index pixels) {
  std::vector<int> labels(pixels);
  for (const Mark& mark : marks) labels[mark.pixel] = mark.label;
  return labels;
}

Prior::Prior(const Raster& image, const SegmentOptions& options, Executor& executor) {
  if (options.prior == nullptr) return;
  labels_.assign(options.prior, options.prior + image.size());
  if (options.prior_confidence != nullptr)
    confidences_.assign(options.prior_confidence, options.prior_confidence + image.size());
  const int least = options.mode == SegmentMode::kInstances ? kAnyObject : 0;
  for (Index pixel = 0; pixel < image.size(); ++pixel) {
    if (!image.includes(pixel)) labels_[pixel] = 0;
    require(labels_[pixel] >= least && labels_[pixel] <= image.size() + 2, "prior holds the label ",
            labels_[pixel], ", but labels must be numbered from 1");
    require(labels_[pixel] == 0 || (confidence(pixel) >= 0 && confidence(pixel) <= 1),
            "prior holds ", confidence(pixel), ", which is no probability");
    n_labels_ = std::max(n_labels_, labels_[pixel]);
  }
  measure_depths(image, executor);
}

void Prior::measure_depths(const Raster& image, Executor& executor) {
  std::vector<std::uint8_t> is_outline(image.size());
  const Place strides = image.strides();
  for_pixels(image.shape, executor, [&](const Place& at, Index pixel) {
    for (int axis = 0; axis < 3; ++axis) {
      // A thick slice is far from the next one, so it has only its own outlines.
      constexpr double kThick = 2;
      const Index other = pixel - strides[axis];
      if (at[axis] > 0 && image.spacing[axis] < kThick && labels_[pixel] != labels_[other])
        is_outline[pixel] = is_outline[other] = 1;
    }
  });
  depths_ = distances_to(image, is_outline, executor);
  std::vector<double> areas(n_labels_ + 1, 1e-9);
  mean_depths_.assign(n_labels_ + 1, 0);
  for (Index pixel = 0; pixel < image.size(); ++pixel) {
    depths_[pixel] = std::min(depths_[pixel] + 0.5F, static_cast<float>(image.size()));
    if (labels_[pixel] == 0) continue;
    areas[std::max(labels_[pixel], 0)] += 1;
    mean_depths_[std::max(labels_[pixel], 0)] += depths_[pixel];
  }
  // The label that lies deepest is taken for the background.
  Index deepest = 0;
  for (Index k = 0; k <= n_labels_; ++k) {
    mean_depths_[k] /= areas[k];
    deepest = mean_depths_[k] > mean_depths_[deepest] ? k : deepest;
  }
  double sum = 1, area = 1;
  for (Index k = 0; k <= n_labels_; ++k) {
    if (k == deepest) continue;
    sum += mean_depths_[k] * areas[k];
    area += areas[k];
  }
  thickness_ = sum / area;
}

float Prior::support(Index pixel) const {
  const float odds =
      std::log(std::max(confidence(pixel), 0.5F) / std::max(1 - confidence(pixel), 1e-4F));
  const auto by_depth = static_cast<float>(tuning::kPriorSupport * depths_[pixel] / thickness_);
  return std::clamp(std::min(odds, by_depth), 0.0F, static_cast<float>(tuning::kMostSupport));
}

std::vector<Mark> Prior::cores() const {
  const auto merit = [&](Index pixel) { return depths_[pixel] * std::pow(confidence(pixel), 2); };
  std::vector<double> sums(n_labels_ + 1), areas(n_labels_ + 1);
  for (Index pixel = 0; pixel < length(labels_); ++pixel) {
    if (labels_[pixel] <= 0) continue;
    sums[labels_[pixel]] += merit(pixel);
    areas[labels_[pixel]] += 1;
  }
  std::vector<Mark> marks;
  for (int pixel = 0; pixel < length(labels_); ++pixel) {
    const int own = labels_[pixel];
    if (own > 0 &&
        merit(pixel) >= std::min(0.999 * sums[own] / areas[own], tuning::kCoreDepth * thickness_))
      marks.push_back({pixel, own});
  }
  return marks;
}

}  // namespace graphopt::detail
