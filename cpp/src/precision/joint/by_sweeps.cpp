#include "base/dense.hpp"
#include "precision/joint/joint_sweeper.hpp"
#include "precision/joint/solve.hpp"
#include "precision/solvers/shared/pacing.hpp"

namespace graphopt::detail {
namespace {

std::vector<MatrixView> views_of(const std::vector<Matrix>& matrices) {
  return {matrices.begin(), matrices.end()};
}

/// The guess's inverses with the right diagonals, or nothing if one is not positive definite.
std::vector<Matrix> inverses_of(const Conditions& problem, const std::vector<SparseMatrix>& guess) {
  std::vector<Matrix> duals(guess.begin(), guess.end());
  for (Index k = 0; k < length(duals); ++k) {
    if (invert(duals[k]) == -kInfinity) return {};
    const Vector scale = problem.covs[k].diagonal().cwiseQuotient(duals[k].diagonal()).cwiseSqrt();
    duals[k] = scale.asDiagonal() * duals[k] * scale.asDiagonal();
    if (!duals[k].allFinite()) return {};
    duals[k].diagonal() = problem.covs[k].diagonal();
    mirror_lower(duals[k]);
  }
  return duals;
}

/// Moves them toward the covariances until they are feasible. Returns the share of the way that is
/// left, or 0 if they are then not positive definite.
double make_feasible(const Conditions& problem, std::vector<Matrix>& duals) {
  const double share = problem.feasible_share(views_of(duals));
  for (Index k = 0; k < length(duals) && share < 1; ++k) {
    duals[k] = problem.covs[k] + share * (duals[k] - problem.covs[k]);
    Matrix lowered = duals[k];
    lowered.diagonal() *= 1 - 1e-11;
    if (cholesky(lowered) == -kInfinity) return 0;
  }
  return std::max(share, 1e-300);
}

/// Each condition's variances with, off the diagonal, this share of the pooled covariances.
std::vector<Matrix> pooled_duals(const Conditions& problem, double share) {
  Matrix pooled = Matrix::Zero(problem.size(), problem.size());
  for (int k = 0; k < problem.count() && share > 0; ++k)
    pooled += share * problem.weights[k] / problem.weights.sum() * problem.covs[k];
  std::vector<Matrix> duals(problem.count(), pooled);
  for (int k = 0; k < problem.count(); ++k) duals[k].diagonal() = problem.covs[k].diagonal();
  return duals;
}

/// Positive definite and feasible, or nothing. The guess is cleared unless they come from it.
std::vector<Matrix> starting_duals(const Conditions& problem, std::vector<SparseMatrix>& guess) {
  constexpr double kNear = 0.3;  // a guess that must move further is no help
  std::vector<Matrix> duals = inverses_of(problem, guess);
  if (!duals.empty() && make_feasible(problem, duals) >= kNear) return duals;
  guess.clear();
  // Without alpha, a fused penalty lets the conditions move only toward each other.
  for (const double share : {0.0, 1.0}) {
    duals = pooled_duals(problem, share);
    if (make_feasible(problem, duals) > 0) return duals;
  }
  return {};
}

bool sweep_from(std::vector<Matrix> duals, const std::vector<SparseMatrix>& guess, double looseness,
                const Conditions& problem, BestJoint& best, Executor& executor) {
  JointSweeper sweeper(problem, views_of(duals), guess, looseness, executor);
  duals.clear();
  Schedule schedule(best.tol(), 0.1);
  Stall stall(25);
  Overshoot overshoot;
  for (int sweep = 0; best.may_continue(); ++sweep) {
    const JointSweeper::Summary summary = sweeper.sweep(sweep == 0 ? 0 : overshoot.value());
    overshoot.observe(summary.change);
    best.count();
    if (!(summary.change < 1e12 * problem.weights.sum()))
      return false;  // a column had no feasible value
    const bool is_stuck =
        stall.after(summary.change) || (sweep > 0 && summary.unsettled > problem.size() / 4);
    if (is_stuck || !best.may_continue() || schedule.is_due(summary.change)) {
      const JointPrecision precision = sweeper.precision();
      schedule.missed(summary.change,
                      best.offer(precision, problem.certify(precision, sweeper.duals(), executor)));
    }
    if (is_stuck) return best.converged();
  }
  return true;
}

}  // namespace

bool sweep_jointly(const Conditions& problem, std::vector<SparseMatrix> guess, BestJoint& best,
                   Executor& executor) {
  std::vector<Matrix> duals = starting_duals(problem, guess);
  if (duals.empty()) return false;
  const bool is_done = sweep_from(std::move(duals), guess, 1e-3, problem, best, executor);
  if (is_done && best.gap() < kInfinity) return true;
  // A feasible start bounds the gap of any answer, and lets a more careful attempt begin.
  guess.clear();
  duals = starting_duals(problem, guess);
  if (duals.empty()) return false;
  best.offer(best.answer(), problem.certify(best.answer(), views_of(duals), executor));
  return is_done || sweep_from(std::move(duals), guess, 1e-9, problem, best, executor);
}

}  // namespace graphopt::detail
