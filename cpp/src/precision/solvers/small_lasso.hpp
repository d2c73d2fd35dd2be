// The graphical lasso of a few dozen variables, with no threads, no LAPACK and no sparse matrices.
//
// It sweeps in single precision and certifies in double. It serves only well-conditioned problems,
// and says so when it meets another. One object can solve many, each from where the last ended.
#pragma once

#include "base/memory.hpp"
#include "base/vector_kernels.hpp"
#include "graphopt/precision/result.hpp"

namespace graphopt::detail {

class SmallLasso {
 public:
  /// Whether single precision can reach this tolerance, with room to spare.
  static bool suits(Index size, double tol) { return size <= kMostSmall && tol >= 1e-9; }

  /// The covariance has a unit diagonal.
  explicit SmallLasso(const Matrix& cov);

  /// Symmetric, with infinity where there may be no edge. The diagonal is ignored. Returns whether
  /// the gap has reached `tol`; only then is there an answer.
  bool solve(const Matrix& penalties, double tol);

  /// The next solve starts from this precision matrix.
  void start_from(const SparseMatrix& precision);

  /// With entry (i, j) multiplied by both scales, if there are any.
  SparseMatrix precision(const Vector& scales = {}) const;
  double trace() const { return precision_.diagonal().sum(); }
  double log_determinant() const { return log_determinant_; }
  double trace_and_penalty() const { return trace_and_penalty_; }
  double gap() const { return gap_; }
  int sweeps() const { return sweeps_; }

 private:
  void set_widths(const Matrix& penalties);
  void start_cold();
  bool sweep_to(const Matrix& penalties, double tol);
  void form_precision();
  double certify(const Matrix& penalties);

  int size_, stride_;
  Matrix cov_, precision_, work_;  // the last is padded, as are the floats
  Eigen::MatrixXf centres_, widths_, w_, betas_;
  Eigen::VectorXf schurs_;
  bool is_warm_ = false;
  bool may_be_solved_ = false;  // by the start that was given
  double gap_per_change_;
  double log_determinant_ = 0, trace_and_penalty_ = 0, gap_ = kInfinity;
  int sweeps_ = 0;
};

}  // namespace graphopt::detail
