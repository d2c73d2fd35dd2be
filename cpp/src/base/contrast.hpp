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
    const Index channels = image_.channels;
    double sum = 0;
    for (Index c = 0; c < channels; ++c) {
      const double difference = image_.values[a * channels + c] - image_.values[b * channels + c];
      sum += difference * difference;
    }
    return sum;
  }

  /// How far apart the ends of this family's edges are.
  double distance(int family) const;

  /// The mean of between() over the edges; 0 if there are none.
  double mean(Executor& executor) const;

 private:
  const Image& image_;
  const int* seeds_;
};

void check_beta(double beta);

/// The largest label, after checking that there is one.
int count_labels(const int* seeds, Index size);

}  // namespace graphopt::detail
