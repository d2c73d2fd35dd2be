// The dense kernels as Eigen computes them: portable, on one thread.
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "base/dense.hpp"

namespace graphopt::detail {
namespace {

void eigen_multiply(const MatrixView& a, Form form_a, const MatrixView& b, Form form_b,
                    MatrixRef& out) {
  if (form_b == Form::kTransposed) {
    eigen_multiply(a, form_a, Matrix(b.transpose()), Form::kPlain, out);
  } else if (form_a == Form::kTransposed) {
    out.noalias() = a.transpose() * b;
  } else {
    out.noalias() = a * b;
  }
}

void eigen_outer_square(const MatrixView& a, Form form, MatrixRef& out) {
  out.setZero();
  if (form == Form::kPlain) {
    out.selfadjointView<Eigen::Lower>().rankUpdate(a);
  } else {
    out.selfadjointView<Eigen::Lower>().rankUpdate(a.transpose());
  }
}

bool eigen_cholesky(MatrixRef& a) { return Eigen::LLT<MatrixRef>(a).info() == Eigen::Success; }

/// In place, a panel at a time: columns from `first` on need only the factor from `first` on.
void eigen_invert_from_cholesky(MatrixRef& a) {
  constexpr Index kPanel = 96;
  for (Index first = 0; first < a.rows(); first += kPanel) {
    const Index rest = a.rows() - first;
    const Index width = std::min(kPanel, rest);
    const auto factor = a.bottomRightCorner(rest, rest);
    Matrix panel = Matrix::Identity(rest, width);
    factor.triangularView<Eigen::Lower>().solveInPlace(panel);
    factor.transpose().triangularView<Eigen::Upper>().solveInPlace(panel);
    a.block(first, first, rest, width) = panel;
  }
}

bool eigen_eigendecompose(MatrixRef& a, Vector& values) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(a);
  if (solver.info() != Eigen::Success) return false;
  values = solver.eigenvalues();
  a = solver.eigenvectors();
  return true;
}

}  // namespace

const DenseKernels& eigen_kernels() {
  static constexpr DenseKernels kTable{eigen_multiply, eigen_outer_square, eigen_cholesky,
                                       eigen_invert_from_cholesky, eigen_eigendecompose};
  return kTable;
}

}  // namespace graphopt::detail
