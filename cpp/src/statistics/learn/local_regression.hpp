#pragma once

#include <numeric>

#include "base/growing_factor.hpp"
#include "data/covariance_operator.hpp"

namespace graphopt::detail {

/// Least squares of one variable on a few others, with `ridge` added to every variance.
struct LocalRegression {
  LocalRegression(const Correlations& correlations, int target, const std::vector<int>& predictors,
                  double ridge)
      : factor(static_cast<int>(predictors.size())) {
    const CovarianceOperator& source = operator_of(correlations);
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

  /// The target less its fitted value. The arguments must be the constructor's.
  Contrast residual(int target, const std::vector<int>& predictors) const {
    Contrast contrast{{target}, {1}};
    contrast.variables.insert(contrast.variables.end(), predictors.begin(), predictors.end());
    for (const double coefficient : beta) contrast.weights.push_back(-coefficient);
    return contrast;
  }

  GrowingFactor factor;       ///< of the predictors' correlations
  std::vector<double> links;  ///< the target's correlations with them
  std::vector<double> beta;
  double unexplained = 1;  ///< not positive if the correlations are singular or indefinite here
};

}  // namespace graphopt::detail
