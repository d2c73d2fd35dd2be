#pragma once

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Corrects P, on its own pattern, so that it inverts W along W's few strongest directions.
///
/// Shared factors magnify P's errors there into its inverse, so a gap that users can check would
/// otherwise take several more sweeps. This is polish() with W cut down to I plus a low rank.
void correct_strong_directions(SparseMatrix& precision, const PaddedMatrix<float>& w,
                               Executor& executor);

}  // namespace graphopt::detail
