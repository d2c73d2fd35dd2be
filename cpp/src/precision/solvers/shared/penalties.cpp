#include "precision/solvers/shared/penalties.hpp"

#include "base/dense.hpp"
#include "precision/solvers/shared/block_penalty.hpp"

namespace graphopt::detail {

double BoxPenalty::value(const SparseMatrix& precision) const {
  return trace_of_product(widths_, precision.cwiseAbs());
}

void BoxPenalty::prox(const Matrix& z, double step, double /*accuracy*/, Matrix& y, Matrix& dual) {
  dual = z.cwiseMin(step * widths_).cwiseMax(-step * widths_);
  y = z - dual;
  dual /= step;
}

double trace_of_product(const Matrix& cov, const SparseMatrix& precision) {
  double total = 0;
  for (Index j = 0; j < precision.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(precision, j); entry; ++entry) {
      if (entry.value() != 0) total += cov(entry.row(), j) * entry.value();
    }
  }
  return total;
}

Certificate certify_by_dual(const Matrix& cov, const ProxPenalty& penalty,
                            const SparseMatrix& precision, const Matrix& dual) {
  const double log_det = log_determinant(precision);
  if (log_det == -kInfinity) return {kInfinity, kInfinity, kInfinity};
  const double linear = trace_of_product(cov, precision) + penalty.value(precision);
  if (linear <= 0) {
    throw Unbounded(
        "the problem is unbounded: cov is too far from positive definite for this "
        "penalty. Raise alpha, or shrink cov toward its diagonal");
  }
  Matrix w = cov + dual;
  const Vector deviations = cov.diagonal().cwiseSqrt();
  const double gap = rounded_gap(linear - log_det, dual_value(w),
                                 deviations.asDiagonal() * precision * deviations.asDiagonal());
  return {gap, gap, linear - log_det};
}

Matrix usable_guess(const Task& task) {
  const Component& component = task.component;
  if (task.guess.size() > 0) {
    // A guess that is worse than the identity is no help.
    const double objective = component.trace_and_penalty(task.guess) - log_determinant(task.guess);
    if (objective < component.size()) return task.guess;
  }
  return Matrix::Identity(component.size(), component.size());
}

DenseTask::DenseTask(const Task& given, int default_max_iter)
    : task(given),
      cov(task.component.dense_cov()),
      tracker(task.options.groups.empty()
                  ? Tracker(task, default_max_iter)
                  : Tracker(task.options, default_max_iter, task.executor,
                            [this](const SparseMatrix& precision) {
                              return certify_by_dual(cov, *penalty, precision, dual);
                            })) {
  if (task.options.groups.empty()) {
    penalty = std::make_unique<BoxPenalty>(task.component.dense_penalty());
  } else {
    penalty = block_penalty(task.component, task.options.groups);
  }
}

Matrix DenseTask::starting_precision() {
  Matrix precision = usable_guess(task);
  Matrix inverse = precision;
  invert(inverse);
  Matrix unused;
  penalty->prox(inverse - cov, 1, 0, unused, dual);
  return precision;
}

Solution DenseTask::finish(const std::function<SparseMatrix()>& last) {
  Solution solution = tracker.finish(last);
  solution.trace_and_penalty =
      trace_of_product(cov, solution.precision) + penalty->value(solution.precision);
  return solution;
}

}  // namespace graphopt::detail
