#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "base/check.hpp"

namespace graphopt::detail {

/// Accepts a step that beats the worst of the last few values (Grippo, Lampariello and Lucidi,
/// 1986). Insisting on the last alone would undo the long steps that make gradient methods usable
/// here.
class RecentValues {
 public:
  explicit RecentValues(double first) { values_.fill(first); }

  /// `gain` is the decrease that the step's first-order model promises.
  bool accept(double value, double gain) {
    const double worst = *std::max_element(values_.begin(), values_.end());
    if (!(value <= worst - 1e-4 * gain + 1e-13 * (1 + std::abs(worst)))) return false;
    values_[next_++ % values_.size()] = value;
    return true;
  }

 private:
  std::array<double, 10> values_{};
  std::size_t next_ = 0;
};

}  // namespace graphopt::detail
