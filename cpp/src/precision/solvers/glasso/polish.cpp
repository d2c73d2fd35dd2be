#include "precision/solvers/glasso/polish.hpp"

#include "base/dense.hpp"

namespace graphopt::detail {
namespace {

/// W X W on the pattern, where X has that pattern and these values.
Vector sandwich(SparseMatrix pattern, const Vector& values, const MatrixView& w) {
  pattern.coeffs() = values;
  const Matrix half = (w * pattern).transpose();
  for (Index j = 0; j < pattern.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(pattern, j); entry; ++entry) {
      // The same sum for both triangles keeps the result exactly symmetric.
      entry.valueRef() = w.col(std::min(entry.row(), j)).dot(half.col(std::max(entry.row(), j)));
    }
  }
  return pattern.coeffs();
}

}  // namespace

SparseMatrix polish(SparseMatrix precision, const MatrixView& w, Executor& executor) {
  Vector residual = -sandwich(precision, precision.coeffs(), w);
  Index place = 0;
  for (Index j = 0; j < precision.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(precision, j); entry; ++entry) {
      residual[place++] += w(entry.row(), j);
    }
  }
  Vector direction = residual;
  for (int step = 0; step < 100; ++step) {
    executor.poll();
    const Vector image = sandwich(precision, direction, w);
    const double norm = residual.squaredNorm();
    const double curvature = direction.dot(image);
    if (!(curvature > 0)) break;
    precision.coeffs() += (norm / curvature) * direction.array();
    residual -= (norm / curvature) * image;
    direction = residual + (residual.squaredNorm() / norm) * direction;
  }
  return precision;
}

}  // namespace graphopt::detail
