// The entries of a sparse matrix's inverse that lie on its own pattern, at the cost of two
// factorisations (Takahashi, Fagan and Chin, 1973).
#pragma once

#include "base/factor_pattern.hpp"
#include "base/sparse_columns.hpp"

namespace graphopt::detail {

class SelectedInverse {
 public:
  /// For matrices whose entries are these, which list each pair once and the whole diagonal. Empty
  /// if a factorisation would take more than `most_work` multiplications, or too much memory.
  static std::optional<SelectedInverse> within(int size, const std::vector<SymmetricEntry>& entries,
                                               double most_work, Executor& executor);

  /// Returns the log determinant, which is -inf unless the matrix is positive definite.
  double factor(const Eigen::ArrayXd& values, Executor& executor);

  /// Of the matrix that was factored last. It uses the factor up.
  Eigen::ArrayXd invert(Executor& executor);

 private:
  explicit SelectedInverse(FactorPattern pattern) : pattern_(std::move(pattern)) {}

  template <class Visit>
  void for_pairs(int column, const Visit& visit) const;
  double* diagonal() { return values_.data() + pattern_.rows.size(); }

  FactorPattern pattern_;
  std::vector<Index> places_;   // of the entries among the values
  std::vector<double> values_;  // on the pattern, and then on the diagonal
};

}  // namespace graphopt::detail
