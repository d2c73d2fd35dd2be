// One component of a joint problem, and the proof of how near an answer to it is.
#pragma once

#include "precision/certificate/certificate.hpp"
#include "precision/joint/pair_penalty.hpp"

namespace graphopt::detail {

/// Precision matrices with one pattern, some of whose entries may be zero.
struct JointPrecision {
  std::vector<std::pair<int, int>> pairs;  ///< each once
  std::vector<double> entries;             ///< for each pair, one for each condition
  Matrix diagonals;                        ///< a row for each condition

  const double* of_pair(Index pair) const { return entries.data() + pair * diagonals.rows(); }
  SparseMatrix of_condition(Index k) const;
};

/// Each variable is scaled by a power of two, the same in all conditions, so equal entries stay so.
struct Conditions {
  Conditions(const std::vector<Covariance>& given, const std::vector<int>& variables,
             Vector weights, PairPenalty penalty);

  int size() const { return static_cast<int>(scale.size()); }
  int count() const { return static_cast<int>(covs.size()); }
  double unit(Index i, Index j) const { return scale[i] * scale[j]; }

  /// The weighted traces and the penalty.
  double linear_terms(const JointPrecision& precision) const;

  /// The gap from the dual point nearest to `duals`, which need not be feasible.
  Certificate certify(const JointPrecision& precision, const std::vector<MatrixView>& duals,
                      Executor& executor) const;

  /// How far along the way from each S to its dual the penalty allows, within a tenth.
  double feasible_share(const std::vector<MatrixView>& duals) const;

  std::vector<Matrix> covs;
  Vector scale;
  Vector weights;
  PairPenalty penalty;
};

}  // namespace graphopt::detail
