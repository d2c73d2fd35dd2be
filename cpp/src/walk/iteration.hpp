// What the iterative solvers are asked for, and what they report.
#pragma once

#include "base/check.hpp"
#include "graphopt/base/stop_reason.hpp"

namespace graphopt::detail {

struct Stopping {
  double error = 0;     ///< stop when no entry is thought to be further off than this,
  double fraction = 0;  ///< or when the error is thought to be this fraction of the first
  int max_iter = 0;
};

struct Outcome {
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
