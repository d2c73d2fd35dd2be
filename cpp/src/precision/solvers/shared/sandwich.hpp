#pragma once

#include "base/executor.hpp"
#include "base/sparse_columns.hpp"

namespace graphopt::detail {

/// The entries of P X P at X's own places, for symmetric P and X. `x` lists each pair once.
Vector sandwich_on_pattern(const SparseMatrix& precision, const std::vector<SymmetricEntry>& x,
                           Executor& executor);

}  // namespace graphopt::detail
