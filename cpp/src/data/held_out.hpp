// Rows kept back from a fit, as that fit would meet them.
#pragma once

#include "base/executor.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

/// Their second moments about the fitted rows' means, in the fitted rows' standard deviations.
/// Standardising them by their own would hide from the score just what a fit fails to foresee.
/// Ranks and ordered answers have no units, so for those it is their own correlations.
class HeldOut {
 public:
  HeldOut(const Observations& held, const Observations& fitted, Executor& executor);

  double operator()(Eigen::Index i, Eigen::Index j) const {
    return correlations_(i, j) * spreads_[i] * spreads_[j] + shifts_[i] * shifts_[j];
  }

 private:
  Correlations correlations_;
  Vector spreads_;
  Vector shifts_;
};

}  // namespace graphopt::detail
