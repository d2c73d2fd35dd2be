#pragma once

#include <numeric>

#include "base/growing_factor.hpp"
#include "graphopt/statistics/correlations.hpp"

namespace graphopt::detail {

/// Least squares of one variable on a few others, with `ridge` added to every variance.
struct LocalRegression {
  LocalRegression(const Correlations& source, int target, const std::vector<int>& predictors,
                  double ridge)
      : factor(static_cast<int>(predictors.size())) {
    for (const int j : predictors) {
      double* row = factor.next_row();
      for (Index a = 0; a < length(links); ++a) row[a] = source(predictors[a], j);
      row[links.size()] = 1 + ridge;
      factor.append();
      links.push_back(source(target, j));
    }
    beta = links;
    factor.solve(beta.data());
    unexplained = 1 + ridge - std::inner_product(links.begin(), links.end(), beta.begin(), 0.0);
  }

  GrowingFactor factor;       ///< of the predictors' correlations
  std::vector<double> links;  ///< the target's correlations with them
  std::vector<double> beta;
  double unexplained = 1;  ///< not positive if the correlations are singular or indefinite here
};

}  // namespace graphopt::detail
