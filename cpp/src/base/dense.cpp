#include "base/dense.hpp"

#include <cmath>

#include "base/executor.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

/// Below this size a threaded LAPACK spends longer on its threads than Eigen does on the work.
constexpr Index kSmallFactor = 100;

const DenseKernels& dense_table(bool small = false) {
  const DenseKernels* lapack = lapack_kernels();
  return lapack != nullptr && !small && !in_parallel_loop() ? *lapack : eigen_kernels();
}

}  // namespace

void multiply(const MatrixView& a, Form form_a, const MatrixView& b, Form form_b, MatrixRef out) {
  if (a.size() == 0 || b.size() == 0) {
    out.setZero();
    return;
  }
  dense_table().multiply(a, form_a, b, form_b, out);
}

void outer_square(const MatrixView& a, Form form, MatrixRef out) {
  if (a.size() == 0) {
    out.setZero();
    return;
  }
  // Eigen's own kernels use only the baseline instructions.
  constexpr Index kFewColumns = 64, kMostInCache = 1 << 18;
  if (form == Form::kTransposed && a.cols() <= kFewColumns && a.size() <= kMostInCache) {
    const auto dot = vector_kernels<double>().dot;
    for (Index j = 0; j < a.cols(); ++j)
      for (Index i = j; i < a.cols(); ++i)
        out(i, j) = dot(static_cast<int>(a.rows()), a.col(i).data(), a.col(j).data());
  } else {
    dense_table().outer_square(a, form, out);
  }
  mirror_lower(out);
}

double cholesky(MatrixRef a) {
  if (a.size() == 0) return 0;
  if (!dense_table(a.rows() < kSmallFactor).cholesky(a)) return -kInfinity;
  const double result = 2 * a.diagonal().array().log().sum();
  return std::isfinite(result) ? result : -kInfinity;
}

void invert_from_cholesky(MatrixRef a) {
  if (a.size() == 0) return;
  dense_table(a.rows() < kSmallFactor).invert_from_cholesky(a);
  mirror_lower(a);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): a Ref is a view, and this one is written to
double invert(MatrixRef a) {
  const double result = cholesky(a);
  if (result > -kInfinity) invert_from_cholesky(a);
  return result;
}

Vector eigendecompose(MatrixRef a) {
  Vector values(a.rows());
  if (a.size() > 0 && !dense_table().eigendecompose(a, values)) {
    refuse("an eigendecomposition failed, because the problem's numbers overflow; rescale them");
  }
  return values;
}

void mirror_lower(MatrixRef a) {
  constexpr Index kTile = 32;
  const Index size = a.rows();
  for (Index first = 0; first < size; first += kTile) {
    const Index last = std::min(size, first + kTile);
    for (Index j = first; j < last; ++j) {
      for (Index i = j + 1; i < last; ++i) a(j, i) = a(i, j);
    }
    if (last == size) break;
    vector_kernels<double>().transpose(static_cast<int>(size - last), kTile, &a(last, first),
                                       a.outerStride(), &a(first, last), a.outerStride());
  }
}

}  // namespace graphopt::detail
