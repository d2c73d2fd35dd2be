#pragma once

#include "base/check.hpp"
#include "graphopt/base/stop_reason.hpp"

namespace graphopt::detail {

/// Tells whether a solver that reached its limit would have gained from a higher one.
class Gains {
 public:
  void record(int iteration, double gap) {
    if (!(gap < 0.8 * marked_gap_)) return;
    marked_gap_ = gap;
    marked_at_ = iteration;
  }

  /// It has stalled if the latter half of a full run did not take a fifth off the gap.
  StopReason reason_at_limit(int iterations, int own_limit) const {
    const bool idle = iterations >= own_limit && marked_at_ < iterations / 2;
    return idle ? StopReason::kStalled : StopReason::kMaxIter;
  }

 private:
  double marked_gap_ = kInfinity;
  int marked_at_ = 0;
};

}  // namespace graphopt::detail
