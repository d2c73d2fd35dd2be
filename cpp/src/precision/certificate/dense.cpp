#include "base/dense.hpp"

#include "precision/certificate/certificate.hpp"

namespace graphopt::detail {
namespace {

/// Fills the lower triangle from the upper one, moved into the box.
void clip_upper_into_lower(const Component& component, Matrix& w) {
  for (Index j = 0; j < w.cols(); ++j) {
    w(j, j) = 1;
    for (Index i = j + 1; i < w.rows(); ++i) w(i, j) = snap_into_box(component, i, j, 0, w(j, i));
  }
}

}  // namespace

double dual_value(Matrix& w) {
  w.diagonal() *= 1 - 4 * std::numeric_limits<double>::epsilon();
  return cholesky(w) + static_cast<double>(w.cols());
}

double rounded_gap(double primal, double dual, const SparseMatrix& precision) {
  // Every entry of W is at most 1, so this is the size of the terms that cancelled.
  const double rounding = std::numeric_limits<double>::epsilon() *
                          (precision.coeffs().abs().sum() + 2 * std::abs(primal));
  const double gap =
      (std::max(primal - dual, 0.0) + rounding) / static_cast<double>(precision.cols());
  return std::isnan(gap) ? kInfinity : gap;
}

Certificate certify_densely(const Component& component, const SparseMatrix& precision) {
  Matrix work = precision;
  const double log_determinant = invert(work);
  if (log_determinant == -kInfinity) return {kInfinity, kInfinity, kInfinity};
  const double objective = component.trace_and_penalty(precision) - log_determinant;
  const auto gap_of_work = [&] { return rounded_gap(objective, dual_value(work), precision); };

  clip_upper_into_lower(component, work);
  for (Index j = 0; j < work.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(precision, j); entry; ++entry) {
      const Index i = entry.row();
      if (i > j) work(i, j) = snap_into_box(component, i, j, entry.value(), 0);
    }
  }
  double gap = gap_of_work();
  // Snapping makes the gap second order in the error; far from the optimum, clipping does better.
  if (gap > 1e-4) {
    clip_upper_into_lower(component, work);
    gap = std::min(gap, gap_of_work());
  }
  return {gap, gap, objective};
}

double gap_against(const Component& component, const SparseMatrix& precision, double objective,
                   const MatrixView& w) {
  Matrix work = w;
  clip_upper_into_lower(component, work);
  return rounded_gap(objective, dual_value(work), precision);
}

}  // namespace graphopt::detail
