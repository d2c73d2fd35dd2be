// A sparse covariance by thresholding correlations (Bickel and Levina, 2008).
#pragma once

#include "base/executor.hpp"
#include "base/sparse_columns.hpp"

namespace graphopt::detail {

/// The products of columns of unit length that exceed `threshold` in magnitude.
std::vector<SymmetricEntry> large_correlations(const MatrixView& columns, double threshold,
                                               Executor& executor);

/// The cross-validated squared error of keeping what exceeds each threshold, less that of keeping
/// nothing. Rows must be in random order, thresholds must rise, and `candidates` must hold every
/// pair that comes near the lowest.
std::vector<double> threshold_risks(const MatrixView& columns,
                                    const std::vector<SymmetricEntry>& candidates,
                                    const std::vector<double>& thresholds, Executor& executor);

}  // namespace graphopt::detail
