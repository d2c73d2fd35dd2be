// One column of every condition's P, on a working set of rows, with the rest of W fixed.
//
// As its diagonal entry d and the others x, the column minimises the sum over conditions of
//   weight (x'Wx / d + 2 s'x + s_jj d - log d),   plus twice the penalty.
// That is convex. The new column of W is -Wx / d, and if d is the best for x, its Schur complement
// is 1 / d. So W stays positive definite however roughly x was found.
#pragma once

#include <random>

#include "precision/joint/conditions.hpp"

namespace graphopt::detail {

struct JointColumn {
  std::vector<int> rows;
  std::vector<double> entries;  ///< for each row, one for each condition
  Vector diagonal;
};

class ColumnProblem {
 public:
  /// A column is solved at least to `looseness` times its Schur complement.
  ColumnProblem(const Conditions& problem, double looseness);

  /// Improves column j until a pass gains a small share of what the first did, or `accuracy` if
  /// that is more, and drops its zeros. Returns whether it came to that, and leaves the aim in
  /// `accuracy`.
  bool solve(const std::vector<PaddedMatrix<double>>& w, int j, JointColumn& column,
             double& accuracy);

 private:
  using Entries = Eigen::Map<Matrix>;  // a column for each row of the working set

  void gather(const std::vector<PaddedMatrix<double>>& w, int j, const std::vector<int>& rows);
  void multiply(const MatrixView& x, Matrix& products) const;
  double best_diagonal(Index k, double square) const;
  double pass(Entries& x, const Vector& d);
  void rescale(Entries& x, Vector& d);

  // Newton's method, on the face where zeros stay zero and fused entries equal.
  double value_at(const Matrix& x, Matrix& products) const;
  Matrix newton_step(const Entries& x, const Vector& d) const;
  void settle_face(Entries& x, Vector& d);

  Eigen::Map<const Vector> gram(Index row, Index k) const {
    return {&grams_[(row * count_ + k) * rows_], rows_};
  }

  const VectorKernels<double>& kernels_ = vector_kernels<double>();
  const Conditions& problem_;
  PairPenalty penalty_;
  double looseness_;
  int count_;
  Index rows_ = 0;
  std::minstd_rand random_;
  std::vector<double> grams_;
  Matrix targets_, products_;  // s and W x, with a column for each condition
  Vector units_, variances_, pull_, stiffness_, next_, by_diagonal_;
  std::vector<int> order_;
};

}  // namespace graphopt::detail
