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

/// Raises the over-relaxation while sweeps converge more slowly than it should make them.
class Overshoot {
 public:
  struct Rule {
    double most = 0.7;     ///< Above this, a gain on slow problems is a loss on the others.
    double margin = 0.15;  ///< How far the rate must exceed the value, which keeps noise out.
    double step = 0.15;    ///< The largest rise at once.
    int settling = 3;  ///< Sweeps to wait for a steady rate, from which Young's optimum follows.
  };
  /// For a solver that takes too few sweeps to wait.
  static constexpr Rule kEager{0.65, 0.07, 0.3, 0};

  Overshoot() = default;
  explicit Overshoot(Rule rule) : rule_(rule) {}

  double value() const { return value_; }

  void observe(double change) {
    const double rate = std::sqrt(change / last_change_);
    last_change_ = change;
    if (++steady_sweeps_ < rule_.settling || !(rate > value_ + rule_.margin && rate < 1)) return;
    value_ = std::min({std::max(optimum(rate), value_), value_ + rule_.step, rule_.most});
    steady_sweeps_ = 0;
  }

 private:
  double optimum(double rate) const {
    // At the optimum the rate equals the over-relaxation; an early rate still understates it.
    if (rule_.settling == 0) return rate + 0.1;
    const double radius_squared = std::pow((rate + value_) / (1 + value_), 2) / rate;
    return 2 / (1 + std::sqrt(1 - radius_squared)) - 1;
  }

  Rule rule_;
  double value_ = 0.25;
  double last_change_ = kInfinity;
  int steady_sweeps_ = 0;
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
