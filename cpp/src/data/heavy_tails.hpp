// Rows that are extreme as a whole, as on a market's wild days: a Student's t copula.
//
// Each row is a Gaussian one divided by a random scale. The scale is estimated from the row's
// Mahalanobis distance, and multiplied back in, as in the EM algorithm for the t distribution
// (Lange, Little and Taylor, 1989).
#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

struct TailFit {
  double freedom = kInfinity;
  double inflation = 1;  ///< of the variance of a correlation, for not knowing the scales
};

/// These columns must be continuous. They are left alone unless a t copula clearly fits better.
TailFit rescale_rows(Matrix& scores, const std::vector<int>& continuous, Executor& executor);

}  // namespace graphopt::detail
