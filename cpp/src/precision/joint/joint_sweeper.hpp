// Block coordinate ascent on the dual: one column of every condition's W at a time.
#pragma once

#include "precision/joint/column_problem.hpp"
#include "regression/violators.hpp"

namespace graphopt::detail {

class JointSweeper {
 public:
  /// `duals` are positive definite, with the diagonals of the covariances. `start` may be empty.
  JointSweeper(const Conditions& problem, const std::vector<MatrixView>& duals,
               const std::vector<SparseMatrix>& start, double looseness, Executor& executor);

  struct Summary {
    double change = 0;  ///< squared movement of W per variable, roughly in the gap's units
    int unsettled = 0;  ///< columns whose descent was cut short
  };
  Summary sweep(double overshoot);

  std::vector<MatrixView> duals() const;

  /// It need not be positive definite.
  JointPrecision precision() const;

 private:
  bool admit(int j, bool by_image, double worthwhile);
  void compute_images(int j);
  double accept(int j, double overshoot);

  const VectorKernels<double>& kernels_ = vector_kernels<double>();
  const Conditions& problem_;
  Executor& executor_;
  PairPenalty penalty_;
  int size_, count_;
  std::vector<PaddedMatrix<double>> w_;
  std::vector<JointColumn> columns_;

  // For the column in hand.
  ColumnProblem inner_;
  PaddedMatrix<double> images_;
  Vector pull_, stiffness_, next_;
  std::vector<int> order_, found_;
  std::vector<double> beta_;
  std::vector<char> listed_;
  Violators<double> violators_;
};

}  // namespace graphopt::detail
