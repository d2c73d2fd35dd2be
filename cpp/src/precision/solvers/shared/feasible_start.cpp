#include "precision/solvers/shared/feasible_start.hpp"

#include <utility>

#include "base/dense.hpp"
#include "precision/solvers/glasso/sweeper.hpp"

namespace graphopt::detail {
namespace {

// With a unit diagonal, an eigenvalue below this cannot be told from zero.
constexpr double kSingular = 1e-12;

/// An estimate from above, by inverse iteration; 0 unless the matrix is positive definite.
double least_eigenvalue(Matrix matrix) {
  if (invert(matrix) == -kInfinity) return 0;
  Index heaviest = 0;
  matrix.diagonal().maxCoeff(&heaviest);
  Vector direction = matrix.col(heaviest);
  for (int step = 0; step < 12; ++step) direction = matrix * direction.normalized();
  return 1 / direction.norm();
}

/// Tests in place, which spares a copy of w.
bool is_safely_positive_definite(Matrix& w) {
  const Vector diagonal = w.diagonal();
  w.diagonal().array() -= kSingular;
  const bool positive = cholesky(w) > -kInfinity;
  w.triangularView<Eigen::StrictlyLower>() = w.transpose();
  w.diagonal() = diagonal;
  return positive;
}

/// Along a positive definite P with tr(SP) + penalty <= 0, the objective falls without end.
bool proves_unbounded(const Component& component, const SparseMatrix& precision) {
  return component.trace_and_penalty(precision) <= kSingular * precision.diagonal().sum() &&
         log_determinant(precision) > -kInfinity;
}

/// Lifts the diagonal until w is positive definite, then alternates between maximising logdet W in
/// the box, which raises the least eigenvalue, and giving back most of that eigenvalue.
Matrix by_continuation(const Component& component, Matrix w, Executor& executor) {
  double lift = 0.01;
  while (true) {
    w.diagonal().setConstant(1 + lift / 2);
    if (is_safely_positive_definite(w)) break;
    executor.poll();
    lift *= 2;
    if (lift > 1e12) component.refuse_as_unbounded();
  }
  const Box<double> box(component, executor);
  Sweeper<double> sweeper(box, executor);
  sweeper.start_from(w);
  auto current = sweeper.w_view();
  for (int stage = 0; stage < 500; ++stage) {
    current.diagonal().setConstant(1 + lift);
    sweeper.set_diagonal(1 + lift);
    double volume = log_determinant(current);
    for (int sweep = 0; sweep < 30; ++sweep) {
      sweeper.sweep(Pace::kExact);
      const double before = std::exchange(volume, log_determinant(current));
      if (volume - before < 0.05) break;
    }
    const double least = least_eigenvalue(current);
    if (least > lift) {
      w = current;
      w.diagonal().setOnes();
      if (is_safely_positive_definite(w)) return w;
    }
    if (least < kSingular || proves_unbounded(component, sweeper.precision())) break;
    lift = std::max(lift - 0.7 * least, 0.0);
  }
  component.refuse_as_unbounded();
}

}  // namespace

double shrink_into_box(const Component& component, Matrix& w) {
  double share = 1;
  for (Index j = 0; j < w.cols(); ++j) {
    for (Index i = j + 1; i < w.rows(); ++i) {
      const double distance = std::abs(w(i, j) - component.cov(i, j));
      if (share * distance > component.penalty(i, j)) share = component.penalty(i, j) / distance;
    }
  }
  for (Index j = 0; j < w.cols(); ++j) {
    w(j, j) = 1;
    for (Index i = j + 1; i < w.rows(); ++i) {
      w(i, j) = (1 - share) * component.cov(i, j) + share * w(i, j);
    }
  }
  mirror_lower(w);
  return share;
}

Matrix feasible_start(const Component& component, Executor& executor) {
  // This is positive definite whenever S is semidefinite and no penalty is zero.
  Matrix w = Matrix::Identity(component.size(), component.size());
  shrink_into_box(component, w);
  if (is_safely_positive_definite(w)) return w;
  if (component.has_no_penalty()) component.refuse_as_unbounded();
  return by_continuation(component, std::move(w), executor);
}

}  // namespace graphopt::detail
