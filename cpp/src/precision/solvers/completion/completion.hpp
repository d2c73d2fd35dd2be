// Maximum likelihood on a given graph, as the completion of S that has the largest determinant
// (Dempster, 1972).
//
// A column's update regresses it on its neighbours under W, and sets W_j = W beta. Columns that are
// not neighbours can be updated together, so the variables are numbered by colour.
#pragma once

#include <optional>

#include "precision/solvers/shared/task.hpp"

namespace graphopt::detail {

/// Fills a matrix with S for these rows and columns.
using BlockReader =
    std::function<Matrix(const std::vector<int>& rows, const std::vector<int>& cols)>;

/// `known` holds S on the edges and the diagonal, which is near 1. The rest of S is only a start.
/// Empty if the sweeps fail, as they do when the likelihood is unbounded or nearly so.
std::optional<PrecisionResult> complete(const SparseMatrix& known, const BlockReader& read,
                                        double tol, Executor& executor);

}  // namespace graphopt::detail
