#pragma once

#include <cmath>

#include "base/memory.hpp"
#include "base/vector_kernels.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt::detail {

enum class Widths { kFixed, kSettable };

/// The dual's feasible set, |W_ij - S_ij| <= alpha_ij, laid out for the vector kernels.
template <class T>
class Box {
 public:
  Box(const Component& component, Executor& executor, Widths widths = Widths::kFixed);

  int size() const { return centre_.cols(); }
  T centre(Index i, Index j) const { return centre_(i, j); }
  T width(Index i, Index j) const { return widths_(i, separable_ ? 0 : j) * factor(j); }

  const T* centre_column(Index j) const { return centre_.col(j); }

  /// Only with Widths::kSettable.
  void set_width(Index i, Index j, T width) { widths_(i, j) = widths_(j, i) = width; }
  template <class Width>
  void set_widths(const Width& width, Executor& executor) {
    executor.for_ranges(size(), 128, [&](Index begin, Index end, int /*thread*/) {
      for (auto j = static_cast<int>(begin); j < end; ++j)
        for (int i = 0; i < size(); ++i) widths_(i, j) = static_cast<T>(width(i, j));
    });
  }

  /// A middling finite, positive width.
  double typical_width() const { return typical_width_; }

  /// Lists the rows below `rows` at which w, as column j, is within `margin` of a wall or beyond.
  int near_walls(int j, int rows, const T* w, T margin, int* found) const {
    return kernels_.outside_box(rows, w, centre_.col(j), widths_.col(separable_ ? 0 : j), factor(j),
                                margin, found);
  }

 private:
  T factor(Index j) const { return separable_ ? widths_(j, 0) : T(1); }

  const VectorKernels<T>& kernels_ = vector_kernels<T>();
  PaddedMatrix<T> centre_;
  bool separable_;  // a scalar alpha scales to u u', so one column of widths_ holds it
  PaddedMatrix<T> widths_;
  double typical_width_ = 1;
};

}  // namespace graphopt::detail
