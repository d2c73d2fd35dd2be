#include "graphopt/precision/latent.hpp"

#include <numeric>

#include "base/dense.hpp"
#include "precision/latent/barrier.hpp"
#include "precision/latent/orthant_descent.hpp"
#include "precision/models/components.hpp"
#include "precision/solvers/shared/best_answer.hpp"
#include "precision/solvers/shared/feasible_start.hpp"
#include "precision/solvers/shared/pacing.hpp"

namespace graphopt {
namespace detail {
namespace {

using BestLatent = BestAnswer<LatentPoint>;

[[noreturn]] void refuse_latent_as_unbounded() {
  throw Unbounded(
      "the problem is unbounded: cov is singular or indefinite, and the penalties are too small to "
      "mend that. "
      "Raise alpha and rank_penalty (both above zero), or shrink cov toward its diagonal");
}

/// If either part is free, P - L can be the inverse of S.
LatentPoint saturated_point(LatentProblem& problem, bool is_sparse_part_free) {
  Matrix inverse = problem.component().dense_cov();
  if (invert(inverse) == -kInfinity || inverse.diagonal().maxCoeff() > 1e12)
    refuse_latent_as_unbounded();
  if (!is_sparse_part_free) inverse = Vector(inverse.cwiseAbs().rowwise().sum()).asDiagonal();
  return problem.evaluate(symmetric_from_lower(inverse), 1e-9);
}

/// The guess, if that is better than no edges.
LatentPoint starting_point(LatentProblem& problem, const SparseMatrix& guess) {
  const int size = problem.component().size();
  if (guess.size() > 0 && guess.coeffs().allFinite()) {
    LatentPoint point = problem.evaluate(guess, 1e-4);
    if (point.objective < size) return point;
  }
  SparseMatrix identity(size, size);
  identity.setIdentity();
  return problem.evaluate(identity, 0.05);
}

/// The graphical lasso of S less the factors' covariance, which is what P would be if they stayed.
/// It is slow to move strength between the parts, but unlike the descent, it copes with any
/// conditioning.
bool jump_by_lasso(const Component& component, const Matrix& factors, OrthantDescent& descent,
                   Executor& executor) {
  Matrix left(component.size(), component.size());
  outer_square(factors, Form::kPlain, left);
  left = component.dense_cov() - left;
  GlassoOptions options;
  options.tol = std::clamp(1e-4 * std::pow(descent.residual(), 2) / component.size(), 1e-13, 1e-5);
  options.max_iter = 100;
  options.init = &descent.point().precision;
  options.control = executor.nested();
  try {
    return descent.jump(graphical_lasso(left, component.dense_penalty(), options).precision);
  } catch (const InvalidInput&) {
    return false;  // the factors took too much
  }
}

/// Chooses between the two kinds of step: one is kept for as long as it cuts the residual quickly.
class StepChoice {
 public:
  bool wants_jump() const { return waited_ >= patience_; }

  void after_step(double residual) {
    waited_ = residual < kQuick * least_ ? 0 : waited_ + 1;
    if (waited_ == 0) least_ = residual;
  }

  void after_jump(double residual) {
    if (!(residual < 2 * kQuick * least_)) waited_ = 0;
    patience_ = residual < least_ ? kLeastPatience : patience_ + 2;
    least_ = residual;
  }

 private:
  static constexpr double kQuick = 0.3;
  static constexpr int kLeastPatience = 5;
  double least_ = kInfinity;
  int waited_ = 0, patience_ = kLeastPatience;
};

void solve_by_barrier(LatentProblem& problem, BestLatent& best, Executor& executor) {
  follow_central_path(
      problem,
      [&](const SparseMatrix& precision, const Matrix& dual) {
        const LatentPoint point = problem.evaluate(precision, 1e-12);
        best.count();
        best.offer(point, problem.certify(point, dual));
        return best.may_continue();
      },
      executor);
}

/// The descent has met a point along which the objective seems to fall without end. But where both
/// parts are all but free they grow together, and any finite gap proves that there is a minimum.
void settle_runaway(LatentProblem& problem, bool suits_barrier, BestLatent& best,
                    Executor& executor) {
  const int size = problem.component().size();
  const LatentPoint plain = starting_point(problem, {});
  best.offer(plain, problem.certify(plain, Matrix::Zero(size, size)));
  if (best.gap() == kInfinity) refuse_latent_as_unbounded();
  if (suits_barrier && best.may_continue()) solve_by_barrier(problem, best, executor);
}

void descend_latent(LatentProblem& problem, const SparseMatrix& guess, BestLatent& best,
                    Executor& executor) {
  OrthantDescent descent(problem, starting_point(problem, guess), executor);
  Schedule schedule(best.tol(), 0.1 / std::sqrt(problem.component().size()), 25);
  Stall stall(200);
  StepChoice choice;
  bool has_jumped = false;
  // By then the descent has cost about what the barrier method will.
  const int size = problem.component().size();
  const int patience = size <= kLargestForBarrier && has_memory(2 * std::pow(size, 4))
                           ? 60 + size * size * size / 500
                           : -1;
  while (true) {
    const LatentPoint& point = descent.point();
    if (point.linear <= 0 || point.precision.coeffs().maxCoeff() > 1e13)
      return settle_runaway(problem, patience > 0, best, executor);
    const bool is_last =
        !best.may_continue() || (stall.after(descent.residual()) && descent.residual() < 1e-9);
    if (is_last || schedule.is_due(descent.residual()))
      schedule.missed(descent.residual(), best.offer(point, problem.certify(point)));
    if (is_last || !best.may_continue()) return;
    if (best.iterations() == patience) {
      solve_by_barrier(problem, best, executor);
      if (best.gap() < 1e-3 || !best.may_continue()) return;
      descent.jump(best.answer().precision);
    }
    if (choice.wants_jump()) {
      // The first is to no factors at all, which the descent would be slowest to reach.
      const Matrix factors =
          std::exchange(has_jumped, true) ? point.factors.covariances : Matrix(size, 0);
      jump_by_lasso(problem.component(), factors, descent, executor);
      choice.after_jump(descent.residual());
    } else {
      if (!descent.step()) break;
      choice.after_step(descent.residual());
    }
    best.count();
  }
  const LatentPoint last = problem.evaluate(descent.point().precision, 1e-12);
  best.offer(last, problem.certify(last));
  if (best.may_continue() && best.iterations() < patience)
    solve_by_barrier(problem, best, executor);
}

}  // namespace
}  // namespace detail

LatentResult latent_graphical_lasso(const MatrixView& cov, double alpha, double rank_penalty,
                                    const SolveOptions& options) {
  using namespace detail;
  check_alpha(alpha);
  require(rank_penalty >= 0, detail::Named{"rank_penalty"}, " must be zero or positive, but is ",
          rank_penalty);
  Executor executor(options.control);
  const Covariance checked(cov, options.names, kInfinity, nullptr, executor);
  check_options(options, checked.size());
  require_memory(42.0 * cov.size(), message("the latent model of ", cov.cols(), " variables"),
                 "use fewer variables");
  std::vector<int> all(checked.size());
  std::iota(all.begin(), all.end(), 0);
  const Component component(checked, {alpha}, all);
  const Vector scale = Vector::NullaryExpr(cov.cols(), [&](Index i) { return component.scale(i); });
  const auto rescaled = [&](const SparseMatrix& given, double power) {
    SparseMatrix matrix = given;
    matrix.makeCompressed();
    for (Index j = 0; j < matrix.cols(); ++j)
      for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry)
        entry.valueRef() *= std::pow(scale[entry.row()] * scale[j], power);
    return matrix;
  };

  LatentProblem problem(component, rank_penalty, executor);
  constexpr int kMostSteps = 3000;
  BestLatent best(options.tol, options.max_iter, kMostSteps, executor);
  executor.report({"iterations", 0, 0});
  if (alpha == 0 || rank_penalty == 0) {
    const LatentPoint point = saturated_point(problem, alpha == 0);
    best.offer(point, problem.certify(point));
  } else {
    descend_latent(problem, rescaled(symmetric_init(options), -1), best, executor);
  }

  const LatentPoint& point = best.answer();
  LatentResult result{rescaled(point.precision, 1),
                      scale.asDiagonal() * point.factors.loadings(),
                      scale.cwiseInverse().asDiagonal() * point.factors.covariances,
                      point.objective - 2 * scale.array().log().sum(),
                      best.gap(),
                      best.iterations(),
                      best.converged(),
                      best.stop_reason()};
  require(result.precision.coeffs().allFinite(),
          "the precision matrix overflows, because the variances in cov are too small; rescale the "
          "data");
  for (Index k = 0; k < result.rank();
       ++k) {  // a factor's sign is arbitrary, so most loadings get a plus
    if (point.factors.covariances.col(k).array().cube().sum() >= 0) continue;
    result.loadings.col(k) *= -1;
    result.factor_covariances.col(k) *= -1;
  }
  return result;
}

}  // namespace graphopt
