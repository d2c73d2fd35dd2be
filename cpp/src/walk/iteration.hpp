// What the iterative solvers are asked for, and what they report.
#pragma once

#include <algorithm>

#include "base/check.hpp"
#include "graphopt/base/stop_reason.hpp"

namespace graphopt::detail {

struct Stopping {
  double error = 0;     ///< stop when no entry is thought to be further off than this,
  double fraction = 0;  ///< or when the error is thought to be this fraction of the first
  int max_iter = 0;
};

struct Outcome {
  /// Joins that of more labels.
  void operator+=(const Outcome& more) {
    *this = {std::max(stop, more.stop), std::max(n_iter, more.n_iter), bound + more.bound};
  }

  /// For the next `count` of all the labels, after this outcome of `done`. They may use what the
  /// earlier ones left of the goal.
  double share_of(double goal, int done, int count, int all) const {
    return count * std::max(goal / all, (goal - bound) / (all - done));
  }

  bool needs_sturdier_method() const {
    return stop == StopReason::kStalled || stop == StopReason::kRounding;
  }

  StopReason stop = StopReason::kConverged;
  int n_iter = 0;
  double bound = 0;  ///< on the errors, summed over the lanes; 0 if none was sought
};

/// Notices when an error no longer falls tenfold in `patience` iterations.
class DigitWatch {
 public:
  explicit DigitWatch(int patience) : patience_(patience) {}

  bool is_slow_at(double error) {
    if (!(error <= next_digit_)) return ++waited_ >= patience_;
    next_digit_ = error / 10;
    waited_ = 0;
    return false;
  }

 private:
  int patience_;
  int waited_ = 0;
  double next_digit_ = kInfinity;
};

}  // namespace graphopt::detail
