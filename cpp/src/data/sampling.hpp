// How much estimated correlations vary, beside Pearson's of n independent Gaussian rows.
//
// A test of an edge (i, j) asks whether the residuals a'Z and b'Z of its two ends covary. If the
// scores are Z plus independent noise of variances D, the variance of the estimate is
//
//     a'(R + D)a  b'(R + D)b  g_i g_j f_ij / n,
//
// where g holds what scales a column's whole error, such as rows that depend on each other, and f
// what belongs to the pair: the rows that it shares, and the tail of its null distribution. The
// *inflation* is that over the Gaussian variance, a'Ra b'Rb / n. Criteria divide by it.
#pragma once

#include "base/check.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Of a column of scores.
struct ColumnShape {
  double skewness = 0;
  double excess_kurtosis = 0;
};

/// The squared z-score of this correlation, over the one with the same p-value
/// under a normal tail.
///
/// When two columns are mostly at one value, their correlation counts coincidences, and has a
/// Poisson tail. This is Bennett's (1962) bound, with the jump taken from the permutation
/// cumulants.
double tail_factor(double correlation, const ColumnShape& a, const ColumnShape& b);

class SamplingModel {
 public:
  Vector noise;    ///< D
  Vector factors;  ///< g

  /// f for each pair. If it is empty, f is the tail factor of the correlation itself.
  Matrix pair_factors;
  std::vector<ColumnShape> shapes;
  double kurtosis = 1;  ///< the part of each g_i g_j that is the rows' common kurtosis

  bool is_gaussian = false;  ///< it only scales the variances of plain Pearson correlations

  /// If they were asked for and the correlations have no columns: centred, of about unit length,
  /// and NaN where missing.
  Matrix scores = {};

  /// All but the noise: g_i g_j f_ij.
  double pair_inflation(Index i, Index j, double correlation) const {
    return factors[i] * factors[j] *
           (pair_factors.size() > 0 ? pair_factors(i, j)
                                    : tail_factor(correlation, shapes[i], shapes[j]));
  }

  /// Of the correlation itself, without conditioning.
  double marginal_inflation(Index i, Index j, double correlation) const {
    return (1 + noise[i]) * (1 + noise[j]) * pair_inflation(i, j, correlation);
  }

  /// Each column's share of that, apart from f.
  Vector column_inflations() const { return factors.array() * (1 + noise.array()); }

  /// Of a pair of median columns.
  double typical_inflation() const;

  /// Each column's share of a correlation's standard error, over the median column's. A penalty in
  /// proportion to these admits edges in the order of their evidence. Empty if they are all alike.
  Vector penalty_weights() const;
};

}  // namespace graphopt::detail
