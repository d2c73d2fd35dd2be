// How much a pixel looks like each label's seeds, by a smoothed histogram of each channel.
#pragma once

#include "base/check.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

class StrokeLooks {
 public:
  /// A positive seed is a label. `step` is the typical one between neighbours, and values that
  /// differ by less are alike.
  template <class Values>
  StrokeLooks(const Values& values, int channels, const int* seeds, Index pixels, int labels,
              double step)
      : labels_(labels) {
    std::vector<Index> marked;
    for (Index pixel = 0; pixel < pixels; ++pixel)
      if (seeds[pixel] > 0) marked.push_back(pixel);
    std::vector<int> own(marked.size());
    std::vector<double> sample(marked.size());
    for (int c = 0; c < channels; ++c) {
      for (Index k = 0; k < length(marked); ++k) {
        own[k] = seeds[marked[k]] - 1;
        sample[k] = values[marked[k] * channels + c];
      }
      add_channel(sample, own, step / std::sqrt(channels));
    }
  }

  /// Each label's negative log-likelihood.
  template <class Value>
  void unlikelihoods(const Value* pixel, float* out) const {
    std::fill_n(out, labels_, 0);
    for (const Channel& channel : channels_) {
      const float* costs = &channel.costs(0, channel.bin_of(*pixel++));
      for (int label = 0; label < labels_; ++label) out[label] += costs[label];
    }
  }

  /// Less the least of them, and limited, since strokes miss some of a label's looks.
  template <class Value>
  void doubts(const Value* pixel, float* out) const {
    constexpr float kMost = 4;
    unlikelihoods(pixel, out);
    const float least = *std::min_element(out, out + labels_);
    for (int label = 0; label < labels_; ++label) out[label] = std::min(out[label] - least, kMost);
  }

 private:
  struct Channel {
    Index bin_of(double value) const {
      return static_cast<Index>(
          std::clamp((value - low) * rate, 0.0, static_cast<double>(costs.cols() - 1)));
    }
    double low, rate;
    Eigen::ArrayXXf costs;  // labels by bins
  };

  void add_channel(const std::vector<double>& sample, const std::vector<int>& labels, double step);

  int labels_;
  std::vector<Channel> channels_;
};

}  // namespace graphopt::detail
