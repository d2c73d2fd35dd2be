#include "data/sampling.hpp"

#include <algorithm>
#include <cmath>

namespace graphopt::detail {

double tail_factor(double correlation, const ColumnShape& a, const ColumnShape& b) {
  const double skew = a.skewness * b.skewness;
  const double fourth = std::max(a.excess_kurtosis, 0.0) * std::max(b.excess_kurtosis, 0.0);
  // On the short side of the skew, only the kurtosis that the skew does not explain counts.
  const double jump = std::sqrt(skew * correlation > 0 ? std::max(fourth, skew * skew)
                                                       : std::max(fourth - skew * skew, 0.0));
  // The excess of coincidences over their expected number, as a share of that.
  const double excess = std::abs(correlation) * jump;
  if (excess < 1e-4) return 1;
  return excess * excess / (2 * ((1 + excess) * std::log1p(excess) - excess));
}

double SamplingModel::typical_inflation() const {
  Vector inflations = column_inflations();
  const auto middle = inflations.begin() + inflations.size() / 2;
  std::nth_element(inflations.begin(), middle, inflations.end());
  return *middle * *middle;
}

Vector SamplingModel::penalty_weights() const {
  constexpr double kAlike = 1.1;  // a smaller ratio would barely reorder the edges
  constexpr double kMost = 30;    // a larger weight changes nothing but the conditioning
  const Vector weights =
      (column_inflations() / std::sqrt(typical_inflation())).cwiseSqrt().cwiseMin(kMost);
  return weights.maxCoeff() > kAlike * weights.minCoeff() ? weights : Vector();
}

}  // namespace graphopt::detail
