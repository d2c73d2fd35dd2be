#include "graphopt/regression/neighborhood.hpp"

#include "regression/column_lasso.hpp"

namespace graphopt {

Regressions regress_columns(const MatrixView& columns, double alpha, Eigen::Index first,
                            Eigen::Index count, const RegressionOptions& options) {
  using namespace detail;
  require(alpha >= 0, detail::Named{"alpha"}, " must be zero or positive, but is ", alpha);
  require(first >= 0 && count >= 0 && count <= columns.cols() - first,
          "the targets lie outside the ", columns.cols(), " columns");
  check_stopping(1, options.max_iter);
  check_standardized(columns);
  Executor executor(options.control);
  std::vector<ColumnFit> fits(count);
  for (const SparseMatrix* known : {options.allowed, options.required}) {
    require(known == nullptr || (known->rows() == columns.cols() &&
                                 known->cols() == columns.cols() && !options.scaled),
            "allowed and required need a row and a column for each variable, and the plain lasso");
  }
  for (Index k = 0; k < count; ++k) {
    fits[k].target = static_cast<int>(first + k);
    if (options.required == nullptr) continue;
    for (SparseMatrix::InnerIterator entry(*options.required, first + k); entry; ++entry) {
      if (entry.index() != fits[k].target) fits[k].x.indices.push_back(entry.index());
    }
    fits[k].x.values.resize(fits[k].x.indices.size(), 0);
  }
  fit_columns(columns, std::min(alpha, 2.0), options, fits, executor);  // 1 already gives all zeros

  Regressions result{SparseMatrix(columns.cols(), count)};
  for (Index k = 0; k < count; ++k) {
    const SparseVector& x = fits[k].x;
    result.coefficients.startVec(k);
    for (int e = 0; e < x.size(); ++e)
      result.coefficients.insertBack(x.indices[e], k) = x.values[e];
    result.n_iter = std::max(result.n_iter, fits[k].rounds - 1);
    result.converged &= fits[k].converged;
  }
  result.coefficients.finalize();
  if (!result.converged) result.stop_reason = StopReason::kMaxIter;
  return result;
}

SparseMatrix neighborhood_graph(const SparseMatrix& coefficients, EdgeRule rule) {
  detail::require(coefficients.rows() == coefficients.cols(),
                  "the graph needs every column's regression");
  SparseMatrix graph =
      coefficients.binaryExpr(SparseMatrix(coefficients.transpose()), [rule](double a, double b) {
        const bool kept = rule == EdgeRule::kAnd ? a != 0 && b != 0 : a != 0 || b != 0;
        return kept ? (a + b) / 2 : detail::kNaN;
      });
  graph.prune(
      [](Eigen::Index /*i*/, Eigen::Index /*j*/, double value) { return !std::isnan(value); });
  return graph;
}

}  // namespace graphopt
