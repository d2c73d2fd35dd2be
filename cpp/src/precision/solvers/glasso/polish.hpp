#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Corrects P, on its own pattern, toward the least-squares solution of W^1/2 P W^1/2 = I.
///
/// When W is nearly singular, rounding leaves P wrong along W's strong directions, where P is
/// smallest. Conjugate gradients remove exactly those errors first.
SparseMatrix polish(SparseMatrix precision, const MatrixView& w, Executor& executor);

}  // namespace graphopt::detail
