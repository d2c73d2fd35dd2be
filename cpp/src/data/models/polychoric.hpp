// Correlations of the Gaussians that ordered answers are taken to be cut from.
#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Polychoric between two ordinal columns (Olsson, 1979), polyserial between one and a continuous
/// column (Olsson, Drasgow and Dorans, 1982), and Pearson's between two of those. Each column's
/// thresholds come from all its answers. A pair that varies in too few shared rows gets NaN.
Matrix ordinal_correlation(const MatrixView& data, Executor& executor);

}  // namespace graphopt::detail
