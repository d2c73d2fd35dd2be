// Full-information maximum likelihood for a Gaussian table with missing values, by the EM algorithm
// (Dempster, Laird and Rubin, 1977). It is right if they are missing at random.
#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

struct GaussianFit {
  Matrix correlations;
  Vector deviations;   ///< over those of the values that are present
  Vector unexplained;  ///< the share of each variance that the other columns leave
};

GaussianFit fit_with_missing_values(const Matrix& table, Executor& executor);

}  // namespace graphopt::detail
