#include "precision/solvers/degrees/by_lassos.hpp"

#include "base/dense.hpp"
#include "precision/solvers/degrees/edge_weights.hpp"
#include "precision/solvers/glasso/sweeper.hpp"
#include "precision/solvers/shared/best_answer.hpp"
#include "precision/solvers/shared/pacing.hpp"

namespace graphopt::detail {
namespace {

/// The gap is the weighted lasso's, at the proposed weights, plus the slack.
template <class T>
Certificate certify_proposal(const typename EdgeWeights<T>::Proposal& proposal, Sweeper<T>& sweeper,
                             bool densely, const Task& task) {
  const SparseMatrix& duals = proposal.duals;
  const auto size = static_cast<double>(duals.cols());
  if (densely) {
    Matrix w = sweeper.w_view().template cast<double>();
    for (Index j = 0; j < w.cols(); ++j)
      for (SparseMatrix::InnerIterator entry(duals, j); entry; ++entry)
        w(entry.row(), j) = entry.value();
    const double objective = proposal.linear - log_determinant(proposal.precision);
    return {rounded_gap(objective, cholesky(w) + size, proposal.precision), 0, objective};
  }
  const DualSet<T> set{
      [&](int i, int j, double /*entry*/, double /*from*/) { return duals.coeff(i, j); },
      [&](int j, const T* /*column*/, T /*margin*/, int* found) {
        int count = 0;
        for (SparseMatrix::InnerIterator entry(duals, j); entry && entry.row() < j; ++entry)
          found[count++] = entry.index();
        return count;
      }};
  Certificate certificate =
      certify_by_residual(set, proposal.precision, sweeper.w(), task.options.tol, task.executor);
  certificate.bound += proposal.slack / size;
  return certificate;
}

template <class T>
std::optional<Solution> sweep_with_prior(const Task& task, const Vector& weights) {
  constexpr int kMostRounds = 300;
  const int size = task.component.size();
  Box<T> box(task.component, task.executor, Widths::kSettable);
  EdgeWeights<T> edges(task.component, weights, box, task.executor);
  edges.start_from(task.guess);
  Sweeper<T> sweeper(box, task.executor);
  sweeper.sweep(Pace::kGrow);

  BestAnswer<typename EdgeWeights<T>::Proposal> best(task.options.tol, task.options.max_iter,
                                                     kMostRounds, task.executor);
  Schedule schedule(best.tol(), 3, 40);
  Stall stall(25);
  double least = kInfinity;
  while (best.may_continue()) {
    const SweepSummary summary = sweeper.sweep(Pace::kQuick, 0.15);
    if (!std::isfinite(summary.change) || summary.troubled_columns > size / 16) return {};
    const SparseMatrix precision = sweeper.precision();
    const double move = edges.propose(precision, sweeper.w()), change = move + 0.1 * summary.change;
    best.count();
    if (summary.troubled_columns == 0 && (schedule.is_due(change) || !best.may_continue())) {
      const auto proposal = edges.proposal(sweeper.w(), 100 * best.tol());
      const bool densely = size < 64 || proposal.precision.nonZeros() > 0.15 * size * size ||
                           summary.least_schur < 1e-3 || change > 1e-3;
      schedule.missed(change,
                      best.offer(proposal, certify_proposal<T>(proposal, sweeper, densely, task)));
    }
    if (change > 3 * least) {
      edges.shorten_steps();
      least = change;
    }
    least = std::min(least, change);
    if (stall.after(change)) break;
    edges.apply();
  }
  if (!best.converged() && (best.gap() == kInfinity || best.iterations() != task.options.max_iter))
    return {};
  Solution solution;
  solution.precision.swap(best.answer().precision);
  solution.gap = best.gap();
  solution.trace_and_penalty = best.answer().linear;
  solution.n_iter = best.iterations();
  solution.stop_reason = best.stop_reason();
  return solution;
}

}  // namespace

std::optional<Solution> solve_prior_by_lassos(const Task& task, const Vector& weights) {
  constexpr double kLeastTolForFloats = 1e-8;
  return task.options.tol < kLeastTolForFloats ? sweep_with_prior<double>(task, weights)
                                               : sweep_with_prior<float>(task, weights);
}

}  // namespace graphopt::detail
