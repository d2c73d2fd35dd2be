// Many lassos on one table.
//
// Checking a lasso's optimality takes a pass over the whole table. So targets are solved in
// batches, each on its own small working set, and one matrix product checks them all.
#pragma once

#include "base/executor.hpp"
#include "graphopt/regression/neighborhood.hpp"
#include "regression/working_set.hpp"

namespace graphopt::detail {

struct ColumnFit {
  int target = 0;
  std::vector<int> barred = {};  ///< columns that it may not use, apart from itself
  SparseVector x = {};           ///< the start, and then the answer in increasing order
  double penalty = 0;
  int rounds = 0;
  bool converged = false;
};

void fit_columns(const MatrixView& columns, double alpha, const RegressionOptions& options,
                 std::vector<ColumnFit>& fits, Executor& executor);

/// Column `target` less its fitted part.
Vector residual_of(const MatrixView& columns, int target, const SparseVector& x);

/// Least squares on the same columns, or the lasso itself where that would leave no residual.
SparseVector refitted(const MatrixView& columns, const ColumnFit& fit);

void check_standardized(const MatrixView& columns);

}  // namespace graphopt::detail
