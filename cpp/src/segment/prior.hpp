// What the user says of the pixels: seeds, which bind, and a prior, which does not.
#pragma once

#include <tuple>

#include "segment/raster.hpp"

namespace graphopt::detail {

/// A seed, at a pixel of the whole image.
struct Mark {
  int pixel, label;
  bool operator<(const Mark& other) const {
    return std::tie(pixel, label) < std::tie(other.pixel, other.label);
  }
};

/// A label for each pixel, or 0.
std::vector<int> painted(const std::vector<Mark>& marks, Index pixels);

class Prior {
 public:
  Prior() = default;
  Prior(const Raster& image, const SegmentOptions& options, Executor& executor);

  bool empty() const { return labels_.empty(); }
  int n_labels() const { return n_labels_; }
  int label(Index pixel) const { return labels_[pixel]; }
  float confidence(Index pixel) const { return confidences_.empty() ? 1 : confidences_[pixel]; }

  /// The mean distance of the objects' pixels from their outlines, which says how far off a rough
  /// outline may be.
  double thickness() const { return thickness_; }

  /// The log-odds that it lends its label, which fade towards its outlines. For the modes that
  /// work on pixels, as is the next.
  float support(Index pixel) const;

  /// The pixels that lie deep within each label, where even a rough prior is right.
  std::vector<Mark> cores() const;

 private:
  void measure_depths(const Raster& image, Executor& executor);

  std::vector<int> labels_;
  std::vector<float> confidences_, depths_;
  std::vector<double> mean_depths_;  // by label, with kAnyObject at 0
  int n_labels_ = 0;
  double thickness_ = 1;
};

}  // namespace graphopt::detail
