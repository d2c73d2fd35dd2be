#include "precision/task.hpp"

#include "base/dense.hpp"
#include "precision/feasible_start.hpp"

namespace graphopt::detail {
namespace {

/// Blends a matrix with the identity, no more than it takes to make it positive definite.
SparseMatrix made_positive_definite(const SparseMatrix& matrix) {
  SparseMatrix identity(matrix.rows(), matrix.cols());
  identity.setIdentity();
  for (const double share : {0.0, 0.01, 0.1, 0.3, 0.6, 0.9}) {
    const SparseMatrix blend = (1 - share) * matrix + share * identity;
    if (log_determinant(blend) > -kInfinity) return blend;
  }
  return identity;
}

}  // namespace

Tracker::Tracker(const Task& task, int default_max_iter)
    : task_(task),
      max_iter_(task.options.max_iter.value_or(default_max_iter)),
      start_(task.executor.elapsed()) {}

void Tracker::count(const std::function<SparseMatrix()>& iterate) {
  ++best_.n_iter;
  if (task_.options.history) {
    const double now = task_.executor.elapsed();
    const Certificate certificate = certify_densely(task_.component, iterate());
    best_.history.push_back({certificate.objective, certificate.gap(), now - start_});
    start_ += task_.executor.elapsed() - now;
  }
  task_.executor.report({"iterations", best_.n_iter, 0, best_.gap < kInfinity ? best_.gap : kNaN});
}

double Tracker::offer(SparseMatrix precision, const Certificate& certificate) {
  if (certificate.gap() < best_.gap) {
    best_.gap = certificate.gap();
    best_.precision.swap(precision);
  }
  return certificate.gap();
}

double Tracker::offer(SparseMatrix precision) {
  const Certificate certificate = certify_densely(task_.component, precision);
  return offer(precision.markAsRValue(), certificate);
}

void Tracker::offer_pair(const SparseMatrix& precision, const MatrixView& w) {
  const double objective =
      task_.component.trace_and_penalty(precision) - log_determinant(precision);
  const double gap = gap_against(task_.component, precision, objective, w);
  offer(precision, {gap, gap, objective});
}

Solution Tracker::finish(const std::function<SparseMatrix()>& last) {
  if (!converged()) {
    const SparseMatrix repaired = made_positive_definite(last());
    offer(repaired);
    if (best_.gap == kInfinity) {
      best_.precision = repaired;
      offer_pair(repaired, feasible_start(task_.component, task_.executor));
    }
  }
  return std::move(best_);
}

}  // namespace graphopt::detail
