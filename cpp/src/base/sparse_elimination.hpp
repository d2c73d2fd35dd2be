#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Eliminates the variables of a symmetric matrix that have few neighbours, and leaves the Schur
/// complement in its place. Returns the log of their pivots' product, or -inf if one is not
/// positive.
double eliminate_sparse_part(SparseMatrix& matrix, Executor& executor);

}  // namespace graphopt::detail
