// Maximum likelihood on a graph that has a sparse Cholesky factor, with no dense matrix.
//
// It takes quasi-Newton steps on P. The gradient G is S less P's inverse, on the graph. Adding G to
// that inverse gives a feasible W, so the gap is at most -r - log(1 - r), where r^2 = tr(GPGP).
#pragma once

#include <optional>

#include "precision/solvers/shared/task.hpp"

namespace graphopt::detail {

/// Empty if the factor is too dense to be worth it, or the steps are too slow.
std::optional<PrecisionResult> complete_by_factors(const SparseMatrix& known, double tol,
                                                   Executor& executor);

}  // namespace graphopt::detail
