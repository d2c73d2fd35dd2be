// Chooses and fits one variable's predictors from the past.
#pragma once

#include "statistics/inference/lagged/lagged_table.hpp"

namespace graphopt::detail {

struct Predictors {
  std::vector<int> columns;  ///< of the past
  Vector estimates;
  Vector variances;
  double freedom = 0;  ///< of the variances
};

struct PastProducts {
  Matrix gram;          ///< of the past with itself
  Matrix with_present;  ///< and with each variable
};

/// An effect must have a squared z-score above `threshold`, or if it is the variable's own, above
/// the plain BIC's.
Predictors choose_predictors(const LaggedTable& table, const PastProducts& products, int target,
                             double threshold);

}  // namespace graphopt::detail
