#include "precision/solvers/glasso/strong_directions.hpp"

#include "base/dense.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

constexpr int kDirections = 8, kSteps = 6;
using Directions = Eigen::Matrix<float, kDirections, Eigen::Dynamic>;  // a column for each variable
using Loadings = Eigen::Matrix<float, kDirections, 1>;

Matrix times(const PaddedMatrix<float>& w, const Matrix& basis, Executor& executor) {
  const Eigen::MatrixXf rounded = basis.cast<float>();
  Matrix image(basis.rows(), basis.cols());
  const auto dot = vector_kernels<float>().dot;
  executor.for_ranges(w.cols(), 128, [&](Index begin, Index end, int /*thread*/) {
    for (Index j = begin; j < end; ++j)
      for (int k = 0; k < kDirections; ++k) image(j, k) = dot(w.rows(), w.col(j), &rounded(0, k));
  });
  return image;
}

Matrix orthonormal(Matrix basis) {
  for (Index k = 0; k < basis.cols(); ++k) {
    for (Index l = 0; l < k; ++l) basis.col(k) -= basis.col(k).dot(basis.col(l)) * basis.col(l);
    basis.col(k).normalize();
  }
  return basis;
}

/// With W = I + U'U, the entries of W X W - X on the pattern, given U X.
Eigen::VectorXf low_rank_part(const SparseMatrix& pattern, const Directions& u, Directions ux) {
  const Eigen::Matrix<float, kDirections, kDirections> core = ux.lazyProduct(u.transpose());
  ux += (0.25F * (core + core.transpose())).eval().lazyProduct(u);
  Eigen::VectorXf entries(pattern.nonZeros());
  for (Index j = 0, k = 0; j < pattern.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(pattern, j); entry; ++entry)
      entries[k++] =
          (u.col(entry.row()).cwiseProduct(ux.col(j)) + u.col(j).cwiseProduct(ux.col(entry.row())))
              .sum();
  }
  return entries;
}

Directions times(const Directions& u, const SparseMatrix& pattern, const Eigen::VectorXf& values) {
  Directions image(kDirections, u.cols());
  for (Index j = 0, k = 0; j < pattern.cols(); ++j) {
    Loadings sum = Loadings::Zero();
    for (SparseMatrix::InnerIterator entry(pattern, j); entry; ++entry)
      sum += values[k++] * u.col(entry.row());
    image.col(j) = sum;
  }
  return image;
}

}  // namespace

void correct_strong_directions(SparseMatrix& precision, const PaddedMatrix<float>& w,
                               Executor& executor) {
  const Index size = w.cols();
  Matrix basis = Matrix::NullaryExpr(
      size, kDirections, [&](Index i, Index k) { return w(i, k * size / kDirections); });
  basis = orthonormal(times(w, orthonormal(basis), executor));
  Matrix image = times(w, basis, executor), turn = basis.transpose() * image;
  const Eigen::ArrayXd strengths = eigendecompose(turn).array().max(1.0);
  const double rest =
      std::max(strengths[0] / 2, 1.0);  // stands for the directions that are left out
  turn *= ((strengths / rest - 1).sqrt() / strengths).matrix().asDiagonal();
  const Directions u = (image * turn).transpose().cast<float>();
  const Directions error = ((basis - precision * image) * turn).transpose().cast<float>();

  Eigen::VectorXf residual = low_rank_part(precision, u, error), direction = residual;
  Eigen::VectorXf correction = Eigen::VectorXf::Zero(residual.size());
  for (int step = 0; step < kSteps; ++step) {
    const Eigen::VectorXf pushed =
        direction + low_rank_part(precision, u, times(u, precision, direction));
    const float norm = residual.squaredNorm(), curvature = direction.dot(pushed);
    if (!(curvature > 0)) break;
    correction += (norm / curvature) * direction;
    residual -= (norm / curvature) * pushed;
    direction = residual + (residual.squaredNorm() / norm) * direction;
  }
  // An entry keeps its sign, which says what wall W is on. Its mirror image must round alike.
  const Eigen::ArrayXd room = 0.9 * precision.coeffs().abs();
  precision.coeffs() += correction.cast<double>().array().min(room).max(-room);
  precision = SparseMatrix(precision.selfadjointView<Eigen::Upper>());
}

}  // namespace graphopt::detail
