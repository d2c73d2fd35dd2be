// When to over-relax, when to certify, and when to give up.
#pragma once

#include <algorithm>
#include <cmath>

#include "base/check.hpp"

namespace graphopt::detail {

/// Notices when a quantity has stopped falling.
class Stall {
 public:
  explicit Stall(int patience) : patience_(patience) {}

  bool after(double value) {
    waited_ = value < 0.8 * least_ ? 0 : waited_ + 1;
    if (waited_ == 0) least_ = value;
    return waited_ >= patience_;
  }

 private:
  int patience_;
  int waited_ = 0;
  double least_ = kInfinity;
};

/// Raises the over-relaxation when sweeps converge slowly, toward Young's optimum for their rate.
class Overshoot {
 public:
  /// It rises when the rate exceeds it by `margin`.
  explicit Overshoot(double most = 0.7, double margin = 0.15) : most_(most), margin_(margin) {}

  double value() const { return value_; }

  void observe(double change) {
    const double rate = std::sqrt(change / last_change_);
    last_change_ = change;
    if (++steady_sweeps_ < 3 || !(rate > value_ + margin_ && rate < 1)) return;
    const double omega = 1 + value_;
    const double radius_squared = std::pow((rate + value_) / omega, 2) / rate;
    const double best = 2 / (1 + std::sqrt(1 - radius_squared)) - 1;
    value_ = std::min({std::max(best, value_), value_ + 0.15, most_});
    steady_sweeps_ = 0;
  }

 private:
  double most_;
  double margin_;
  double value_ = 0.25;
  double last_change_ = kInfinity;
  int steady_sweeps_ = 0;
};

/// For a solver that takes too few sweeps to wait for a steady rate. At the optimum the rate equals
/// the over-relaxation, so a rate above it calls for about that much.
class EagerOvershoot {
 public:
  double value() const { return value_; }

  void observe(double change) {
    const double rate = std::sqrt(change / last_change_);
    last_change_ = change;
    if (rate > value_ + 0.07 && rate < 1) value_ = std::min({rate + 0.1, value_ + 0.3, 0.65});
  }

 private:
  double value_ = 0.25;
  double last_change_ = kInfinity;
};

/// A certificate costs as much as a sweep, so one is sought only when it is likely to succeed.
class Schedule {
 public:
  Schedule(double tol, double gap_per_change, int patience = 12)
      : tol_(tol), threshold_(tol / gap_per_change), patience_(patience) {}

  bool is_due(double change) { return change <= threshold_ || ++waited_ > patience_; }

  void missed(double change, double gap) {
    threshold_ = change * std::max(tol_ / gap, 0.02);
    waited_ = 0;
  }

 private:
  double tol_;
  double threshold_;
  int patience_;
  int waited_ = 0;
};

}  // namespace graphopt::detail
