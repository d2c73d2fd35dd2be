// Lasso regressions of each column on the others. Columns must be as standardize() makes them.
#pragma once

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"
#include "graphopt/base/stop_reason.hpp"

namespace graphopt {

struct RegressionOptions {
  /// Multiplies alpha by each regression's own residual deviation (Sun and Zhang, 2012).
  bool scaled = false;
  int max_iter = 100;  ///< rounds of growing the working set
  Control control;
  /// If not null, column j's pattern lists the only columns that j may use, or those that it uses
  /// without a penalty. Not for the scaled lasso.
  const SparseMatrix* allowed = nullptr;
  const SparseMatrix* required = nullptr;
};

struct Regressions {
  SparseMatrix coefficients;  ///< a column for each target
  int n_iter = 0;
  bool converged = true;  ///< every target meets its optimality conditions to about 1e-8
  StopReason stop_reason = StopReason::kConverged;
};

/// For `count` targets from column `first` on, minimises |y - X b|^2 / 2n + alpha |b|_1 in units of
/// standard deviations. The targets are independent, so ranges of them can be solved anywhere.
Regressions regress_columns(const MatrixView& columns, double alpha, Eigen::Index first,
                            Eigen::Index count, const RegressionOptions& options = {});

enum class EdgeRule { kAnd, kOr };

/// Meinshausen and Buhlmann's (2006) graph, from the coefficients of all targets. An edge needs
/// both of its coefficients to be non-zero, or either, and its value is their mean.
SparseMatrix neighborhood_graph(const SparseMatrix& coefficients, EdgeRule rule);

}  // namespace graphopt
