#pragma once

#include <cmath>

#include "base/memory.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {

/// The Cholesky factor of a matrix that gains and loses rows, stored row by row.
class GrowingFactor {
 public:
  explicit GrowingFactor(int capacity) : rows_(capacity, capacity) {}

  /// Where the caller writes the new row of the matrix, diagonal last, before append().
  double* next_row() { return rows_.col(size_); }

  void append() {
    double* row = next_row();
    forward(row);
    // A dependent row gets a tiny pivot. The next step then runs along the null direction until
    // a coefficient reaches zero, which removes the dependence.
    const double pivot = row[size_] - kernels_.dot(size_, row, row);
    row[size_] = std::sqrt(std::max(pivot, 1e-15 * row[size_] + 1e-300));
    ++size_;
  }

  /// Deletes a row, and restores the triangle by Givens rotations.
  void remove(int position) {
    --size_;
    for (int i = position; i < size_; ++i) std::copy_n(rows_.col(i + 1), i + 2, rows_.col(i));
    for (int k = position; k < size_; ++k) {
      const double radius = std::hypot(rows_(k, k), rows_(k + 1, k));
      const double cosine = rows_(k, k) / radius;
      const double sine = rows_(k + 1, k) / radius;
      for (int i = k; i < size_; ++i) {
        double* pair = rows_.col(i) + k;
        const double first = cosine * pair[0] + sine * pair[1];
        pair[1] = cosine * pair[1] - sine * pair[0];
        pair[0] = first;
      }
    }
  }

  void solve(double* x) const {
    forward(x);
    for (int i = size_ - 1; i >= 0; --i) {
      x[i] /= rows_(i, i);
      kernels_.add_scaled(i, -x[i], rows_.col(i), x);
    }
  }

 private:
  void forward(double* x) const {
    for (int i = 0; i < size_; ++i) x[i] = (x[i] - kernels_.dot(i, rows_.col(i), x)) / rows_(i, i);
  }

  const VectorKernels<double>& kernels_ = vector_kernels<double>();
  PaddedMatrix<double> rows_;
  int size_ = 0;
};

}  // namespace graphopt::detail
