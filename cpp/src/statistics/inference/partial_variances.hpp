// How much each partial correlation varies, beside one of independent Gaussian rows.
//
// A partial correlation is minus the correlation c of two nodes' standardised residuals x and y, so
// a row's influence on it is xy - c (x² + y²) / 2. The variance of that has two parts here: what
// the observation model says of noise in the columns, and what the rows' own fourth moments add,
// by the jackknife.
#pragma once

#include <functional>

#include "base/executor.hpp"
#include "graphopt/data/correlations.hpp"

namespace graphopt::detail {

class PartialVariances {
 public:
  /// Column j of `contrasts` turns the variables into j's residual. It is called only if needed.
  PartialVariances(const Correlations& source, const std::function<SparseMatrix()>& contrasts,
                   Executor& executor);

  /// The variance over the Gaussian one. It is exactly 1 where the rows look Gaussian.
  double inflation(int i, int j, double partial) const;

  /// Between the pair's estimates from two measurements of the same rows. Both must have rows.
  double correlation_with(const PartialVariances& other, int i, int j) const;

  Index rows() const { return scores().rows(); }  ///< 0 for a covariance matrix

  /// Makes correlation_with() possible.
  void keep_residuals(Executor& executor);
  const Matrix& residuals() const { return residuals_; }

 private:
  const Matrix& scores() const;
  Matrix residuals_of(const std::vector<int>& nodes, Executor& executor) const;
  bool looks_gaussian(Executor& executor) const;
  double noise_inflation(int i, int j, double partial) const;

  const Correlations& source_;
  SparseMatrix contrasts_;  // scaled, so that the underlying residuals have unit variance
  SparseMatrix noises_;     // the same, times each variable's noise deviation
  Matrix residuals_;        // of the scores; NaN where the node's own value is missing
  bool uses_moments_ = false;
};

}  // namespace graphopt::detail
