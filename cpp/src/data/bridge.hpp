// From the correlation of two columns of scores to that of their Gaussians.
//
// If standardised scores have the Hermite coefficients a_k and b_k in Gaussians of correlation rho,
// their own correlation is the sum of a_k b_k rho^k (Mehler's formula). That bridge function is
// inverted for each pair, as in Fan et al. (2017). For two binary columns it gives the tetrachoric
// correlation.
#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

class Bridge {
 public:
  /// For each column, its coefficients from order 1, or none if its scores are the Gaussian itself.
  explicit Bridge(std::vector<Vector> coefficients);

  /// For scores from which something was removed. `before` holds their correlations until then, and
  /// `retained` the share of each standard deviation that is left.
  void condition(Matrix before, const Vector& retained);

  /// The share of a column's variance that follows its Gaussian linearly.
  double reliability(Index j) const;

  /// `shared(i, j)` rows stand behind each correlation. NaN stays.
  Matrix underlying(const Matrix& correlations, const std::function<double(Index, Index)>& shared,
                    Executor& executor) const;

 private:
  double underlying(Index i, Index j, double correlation, double rows) const;

  std::vector<Vector> coefficients_;
  Matrix before_;
  Vector retained_;             // of the scores' standard deviations,
  Vector retained_underneath_;  // and of the Gaussians'
};

/// Correlations that were corrected pair by pair can contradict each other, above all where real
/// data is less noisy than its model. This takes the least noise out of the model that mends them.
/// `noise` is D, as in SamplingModel.
void make_definite(Matrix& correlations, Vector& noise);

}  // namespace graphopt::detail
