// Scores from a ridge regression of each gene on all regulators, which lets correlated ones share.
#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Unit-length columns in which the rows that are extreme throughout, such as arrays under stress,
/// count for no more than others.
Matrix with_even_rows(const Matrix& columns, Executor& executor);

/// Sets scores(i, j), for each regulator i, to the posterior probability that its coefficient for
/// gene j is not noise, with the coefficient's sign. Other rows and the diagonal become 0. Unless
/// `is_directed`, all genes are regulators and the scores are symmetric.
void fill_ridge_scores(const Matrix& columns, const std::vector<int>& regulators, bool is_directed,
                       double ridge, Matrix& scores, Executor& executor);

}  // namespace graphopt::detail
