// Majorise and minimise: the logarithm lies below its tangent, so each graphical lasso with the
// tangent's weights lowers the objective.
#include "graphopt/precision/scale_free.hpp"
#include "precision/models/components.hpp"
#include "precision/solvers/shared/penalties.hpp"

namespace graphopt {

PrecisionResult reweighted_l1(const MatrixView& cov, double alpha, const Reweighting& reweighting,
                              const SolveOptions& options) {
  using namespace detail;
  const double epsilon = reweighting.epsilon;
  require(alpha >= 0 && alpha < kInfinity, detail::Named{"alpha"},
          " must be finite and not negative, but is ", alpha);
  require(epsilon > 0 && epsilon < kInfinity, detail::Named{"epsilon"},
          " must be positive and finite, but is ", epsilon);
  const double beta = reweighting.beta.value_or(alpha / epsilon);
  require(beta >= 0 && beta < kInfinity, detail::Named{"beta"},
          " must be finite and not negative, but is ", beta);
  Executor executor(options.control);
  check_options(options, Covariance(cov, options.names, kInfinity, nullptr, executor).size());
  const Index size = cov.cols();
  require_memory(8.0 * size * size, message("reweighting ", size, " variables"),
                 "use the graphical lasso");

  const Matrix& factors = reweighting.factors;
  require(factors.size() == 0 || (factors.rows() == size && factors.cols() == size),
          "factors must have the shape of cov");

  GlassoOptions inner;
  inner.tol = options.tol / 10;
  inner.names = options.names;
  inner.control = options.control;
  inner.control.progress = nullptr;
  inner.init = options.init;

  PrecisionResult best;
  std::vector<Iteration> history;
  Vector strength = Vector::Zero(size);  // each node's sum of |P_ij|
  Matrix penalty(size, size);
  bool settled = false;
  while (!settled && length(history) < options.max_iter.value_or(200)) {
    const Vector slope = alpha / 2 * (strength.array() + epsilon).inverse();
    penalty = slope.replicate(1, size) + slope.transpose().replicate(size, 1);
    if (factors.size() > 0) penalty = (factors.array() == 1).select(penalty, factors);
    penalty.diagonal().setConstant(beta);
    PrecisionResult next = graphical_lasso(cov, penalty, inner);

    const SparseMatrix& p = next.precision;
    SparseMatrix paying = p.cwiseAbs();
    paying.prune([&](Index i, Index j, double /*value*/) {
      return i != j && (factors.size() == 0 || factors(i, j) != 0);
    });
    strength = paying * Vector::Ones(size);
    next.trace_and_penalty += alpha * (strength.array() + epsilon).log().sum() +
                              beta * p.diagonal().sum() - trace_of_product(penalty, p.cwiseAbs());
    const double objective = next.trace_and_penalty - sparse_log_determinant(p, inner.control);
    const double gain = history.empty() ? kInfinity : (history.back().objective - objective) / size;
    settled = gain <= options.tol;
    if (gain < 0) break;  // the round was lost in the inner solver's tolerance
    best = std::move(next);
    inner.init = &best.precision;
    history.push_back({objective, kNaN, executor.elapsed()});
    executor.report({"rounds", length(history), 0, history.size() > 1 ? gain : kNaN});
  }
  best.converged = settled && best.gap <= options.tol;
  // max_iter counts rounds, so raising it would not help a round that stopped short.
  best.stop_reason = best.converged ? StopReason::kConverged
                     : settled      ? std::max(best.stop_reason, StopReason::kStalled)
                                    : StopReason::kMaxIter;
  best.alpha = alpha;
  best.gap = kNaN;
  best.n_iter = static_cast<int>(history.size());
  best.history = std::move(history);
  return best;
}

}  // namespace graphopt
