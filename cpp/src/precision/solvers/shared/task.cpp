#include "precision/solvers/shared/task.hpp"

#include "base/dense.hpp"
#include "precision/solvers/shared/feasible_start.hpp"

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
    : Tracker(task.options, default_max_iter, task.executor,
              [&task](const SparseMatrix& precision) {
                return certify_densely(task.component, precision);
              }) {
  component_ = &task.component;
}

Tracker::Tracker(const SolveOptions& options, int default_max_iter, Executor& executor,
                 Certify certify)
    : options_(options),
      own_limit_(default_max_iter),
      max_iter_(options.max_iter.value_or(default_max_iter)),
      executor_(executor),
      certify_(std::move(certify)),
      start_(executor.elapsed()) {}

void Tracker::count(const std::function<SparseMatrix()>& iterate) {
  ++best_.n_iter;
  if (options_.history) {
    const double now = executor_.elapsed();
    const Certificate certificate = certify_(iterate());
    best_.history.push_back({certificate.objective, certificate.gap(), now - start_});
    start_ += executor_.elapsed() - now;
  }
  executor_.report({"iterations", best_.n_iter, 0, best_.gap < kInfinity ? best_.gap : kNaN});
}

double Tracker::offer(SparseMatrix precision, const Certificate& certificate) {
  gains_.record(best_.n_iter, certificate.gap());
  if (certificate.gap() < best_.gap) {
    best_.gap = certificate.gap();
    best_.precision.swap(precision);
  }
  return certificate.gap();
}

double Tracker::offer(SparseMatrix precision) {
  const Certificate certificate = certify_(precision);
  return offer(precision.markAsRValue(), certificate);
}

void Tracker::offer_pair(const SparseMatrix& precision, const MatrixView& w) {
  const double objective = component_->trace_and_penalty(precision) - log_determinant(precision);
  const double gap = gap_against(*component_, precision, objective, w);
  offer(precision, {gap, gap, objective});
}

Solution Tracker::finish(const std::function<SparseMatrix()>& last) {
  if (!converged()) {
    const SparseMatrix repaired = made_positive_definite(last());
    offer(repaired);
    if (best_.gap == kInfinity) {
      best_.precision = repaired;
      if (component_ != nullptr) offer_pair(repaired, feasible_start(*component_, executor_));
    }
  }
  best_.stop_reason = reason_for_stopping();
  return std::move(best_);
}

StopReason Tracker::reason_for_stopping() const {
  if (converged()) return StopReason::kConverged;
  // The gap that would be left if the two objectives, which are of the order of p, were equal.
  const auto size = static_cast<double>(best_.precision.cols());
  if (rounded_gap(size, size, best_.precision) > options_.tol / 4) return StopReason::kRounding;
  if (best_.n_iter < max_iter_ || own_limit_ == 1) return StopReason::kStalled;
  return gains_.reason_at_limit(best_.n_iter, own_limit_);
}

}  // namespace graphopt::detail
