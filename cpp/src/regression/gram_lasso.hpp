// The lasso kernel that every column-wise method shares.
#pragma once

#include <vector>

#include "base/memory.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {

class Executor;

/// Minimises x'Gx/2 - target'x + sum of penalty_i |x_i| for a small, positive semidefinite G.
///
/// Call resize(), fill the arrays, then solve(). The object owns its memory and reuses it, so keep
/// one a thread. It tries conjugate gradients on faces first; where they stall, an active-set
/// method on a Cholesky factor finishes exactly.
template <class T>
class GramLasso {
 public:
  /// Sets the size, and zeroes the vectors and the padding. Penalties must be finite.
  void resize(int size);

  int size() const { return size_; }
  T* gram_column(Index j) { return gram_.data() + j * stride_; }
  T* target() { return vectors_.data(); }
  T* penalty() { return target() + stride_; }
  T* coefficients() { return penalty() + stride_; }

  /// Fills G with the given rows and columns of a symmetric matrix.
  void gather(const T* matrix, Index stride, const int* indices);

  /// Starts from coefficients() and leaves the answer there. Returns the residual aimed for.
  /// `stubborn` is the caller's memory of whether this lasso needed the exact method before.
  double solve(LassoTolerance tolerance, int& stubborn, Executor& executor);

  /// Reduces `indices` to the variables with non-zero coefficients, and lists those in `values`.
  void keep_non_zeros(std::vector<int>& indices, std::vector<T>& values);

 private:
  int size_ = 0;
  int stride_ = 0;
  Buffer<T> gram_;
  Buffer<T> vectors_;
  std::vector<T> start_;
};

/// The exact method on its own: each step lowers the objective, and adds or drops one variable.
template <class T>
void lasso_by_active_set(const LassoArrays<T>& lasso, double tolerance, Executor& executor);

}  // namespace graphopt::detail
