// Large dense linear algebra, through one table that Eigen or a LAPACK fills.
//
// Inside a parallel loop these functions always use Eigen, so that threads never nest.
#pragma once

#include <string>

#include "base/check.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

using MatrixRef = Eigen::Ref<Matrix>;

enum class Form { kPlain, kTransposed };

/// out = op(a) op(b)
void multiply(const MatrixView& a, Form form_a, const MatrixView& b, Form form_b, MatrixRef out);

/// op(a) b
inline Matrix product(const MatrixView& a, const MatrixView& b, Form form_a = Form::kPlain) {
  Matrix out(form_a == Form::kPlain ? a.rows() : a.cols(), b.cols());
  multiply(a, form_a, b, Form::kPlain, out);
  return out;
}

/// out = op(a) op(a)', in both triangles.
void outer_square(const MatrixView& a, Form form, MatrixRef out);

/// Replaces the lower triangle by its Cholesky factor and returns the log determinant, which is
/// -inf unless the matrix is positive definite. The strict upper triangle is left alone.
double cholesky(MatrixRef a);

/// Replaces a Cholesky factor by the inverse of the factored matrix, in both triangles.
void invert_from_cholesky(MatrixRef a);

/// Replaces a symmetric matrix by its eigenvectors and returns the eigenvalues, smallest first.
Vector eigendecompose(MatrixRef a);

/// Inverts in place and returns the log determinant of the original, or spoils it and returns -inf.
double invert(MatrixRef a);

inline double log_determinant(Matrix a) { return cholesky(a); }

/// Copies the lower triangle over the upper one.
void mirror_lower(MatrixRef a);

std::string dense_kernels_name();

/// What a backend provides. Only lower triangles are read or written.
struct DenseKernels {
  void (*multiply)(const MatrixView&, Form, const MatrixView&, Form, MatrixRef&);
  void (*outer_square)(const MatrixView&, Form, MatrixRef&);
  bool (*cholesky)(MatrixRef&);
  void (*invert_from_cholesky)(MatrixRef&);
  bool (*eigendecompose)(MatrixRef&, Vector&);
};

const DenseKernels& eigen_kernels();

/// Null unless a LAPACK is in use.
const DenseKernels* lapack_kernels();

}  // namespace graphopt::detail
