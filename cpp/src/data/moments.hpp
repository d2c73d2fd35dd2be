// The higher moments of scores, which decide how their correlations vary.
#pragma once

#include "data/sampling.hpp"

namespace graphopt::detail {

/// Of the values that are present.
ColumnShape shape_of(const VectorView& values);

/// At most this many indices below `count`, evenly spread.
std::vector<int> spread_sample(Index count, Index most);

/// The columns with mean 0 and variance 1. Missing values and constant columns become 0.
Matrix standard_scores(Matrix columns);

/// The mean over pairs of E[x² y²], over what Gaussians with their correlation have. It exceeds 1
/// if whole rows are extreme, and multiplies the variance of every correlation (Browne, 1984).
double joint_kurtosis(const Matrix& columns);

/// Bartlett's (1935) factors for the variance of a correlation between series. `previous` gives
/// each row's predecessor, or -1.
struct SerialDependence {
  double inflation = 1;  ///< for a typical pair
  Vector own;  ///< for each column with one like itself; a pair's is at most their geometric mean
  double lag_one = 0;  ///< the mean autocorrelation
};
SerialDependence serial_dependence(const MatrixView& columns, const std::vector<int>& previous);

/// The statistics of pairs above need no more columns than this, and cost in proportion.
constexpr Index kSampledColumns = 64;

}  // namespace graphopt::detail
