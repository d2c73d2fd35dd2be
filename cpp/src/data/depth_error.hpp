// A row's depth is estimated from its own values, so its error is shared by every column.
//
// That adds a_i b_j + a_j b_i to each covariance, where b is known and a is not. As in SparCC
// (Friedman and Alm, 2012), a is found by taking most pairs to be unrelated.
#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// `loadings` is b, for standardised columns. NaN stays.
void remove_depth_error(Matrix& correlations, const Vector& loadings, double rows,
                        Executor& executor);

}  // namespace graphopt::detail
