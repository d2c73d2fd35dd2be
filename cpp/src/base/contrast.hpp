// The differences between neighbouring pixels, from which all image weights are made.
#pragma once

#include "base/executor.hpp"
#include "base/grid_walk.hpp"
#include "graphopt/base/image.hpp"

namespace graphopt::detail {

class Contrast {
 public:
  /// Checks the image. Pixels with a negative seed are left out; `seeds` may be null.
  Contrast(const Image& image, const int* seeds);

  bool includes(Index pixel) const { return seeds_ == nullptr || seeds_[pixel] >= 0; }
  bool includes(Index a, Index b) const { return includes(a) && includes(b); }

  /// |I_a - I_b|^2
  double between(Index a, Index b) const {
    const auto by = [a, b, channels = Index{image_.channels}](const auto& value) {
      double sum = 0;
      for (Index c = 0; c < channels; ++c) {
        const double difference = value(a * channels + c) - value(b * channels + c);
        sum += difference * difference;
      }
      return sum;
    };
    // The type is asked for once, and not for each value.
    if (image_.bytes) return by([this](Index k) { return image_[k]; });
    return by([values = image_.values.data()](Index k) { return values[k]; });
  }

  /// How far apart the ends of this family's edges are.
  double distance(int family) const;

  /// A pixel is hot if its steps to all its neighbours, or all but one, are at least four times
  /// those of the image's steepest edges.
  struct Typical {
    double mean = 0;  ///< of between(), over the edges without a hot pixel; 0 if there are none
    std::vector<int> hot;  ///< in increasing order
  };
  Typical typical(Executor& executor) const;

  /// The typical length of a step between the strokes, or else anywhere. It is 0 in a flat image.
  double step_between_strokes(Executor& executor) const;

 private:
  struct Tally;
  template <class Counts>
  Tally tally(Executor& executor, const Counts& counts) const;
  std::vector<int> pixels_standing_out(double square) const;

  const Image& image_;
  const int* seeds_;
};

void check_beta(double beta);

/// The largest label, after checking that there is one.
int count_labels(const ArrayView<int>& seeds, Index size);

}  // namespace graphopt::detail
