#include "graphopt/precision/scale_free.hpp"

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/models/components.hpp"
#include "precision/solvers/degrees/by_lassos.hpp"
#include "precision/solvers/shared/admm_loop.hpp"
#include "prior/dual_decomposition.hpp"
#include "prior/weights.hpp"

namespace graphopt {
namespace detail {
namespace {

/// Omega for the ADMM loop. Successive proxes are alike, so each starts from the last one's
/// multipliers.
class DegreePenalty : public ProxPenalty {
 public:
  DegreePenalty(Vector weights, Executor& executor)
      : weights_(std::move(weights)),
        executor_(executor),
        multipliers_(Eigen::MatrixXf::Zero(weights_.size() + 1, weights_.size() + 1)) {}

  double value(const SparseMatrix& precision) const override {
    return sparse_degree_penalty(precision, weights_);
  }

  void prox(const Matrix& z, double step, double accuracy, Matrix& y, Matrix& dual) override {
    const Candidates candidates(z, step * weights_.cwiseMin(kHeaviest));
    const auto kept = [&](Index e) -> float& {
      return multipliers_(candidates.pair(e).row, candidates.pair(e).col);
    };
    DualDecomposition method(
        candidates, Vector::NullaryExpr(candidates.size(), [&](Index e) { return step * kept(e); }),
        executor_);
    for (int steps = 0; steps < 2000 && method.disagreement() > accuracy + 1e-15; ++steps)
      method.step();
    for (Index e = 0; e < candidates.size(); ++e)
      kept(e) = static_cast<float>(method.multipliers()[e] / step);

    candidates.expand(z, method.x(), false, y);
    y.diagonal() = z.diagonal();
    candidates.expand(z, method.share(), true, dual);
    dual /= step;
    dual.diagonal().setZero();
  }

 private:
  /// It keeps the prox's sums finite. value() charges in full, so no gap rests on it.
  static constexpr double kHeaviest = 1e30;

  Vector weights_;
  Executor& executor_;
  Eigen::MatrixXf multipliers_;  // for a unit step
};

/// Omega is not invariant to each variable's scale, so they all share one.
PrecisionResult solve_with_prior(Matrix cov, const Vector& weights, SparseMatrix guess,
                                 const SolveOptions& options, Executor& executor) {
  const Index size = cov.cols();
  const double unit = std::exp(cov.diagonal().array().log().mean());
  cov /= unit;
  DegreePenalty penalty(weights.head(size - 1) / unit, executor);
  const auto linear_terms = [&](const SparseMatrix& p) {
    return trace_of_product(cov, p) + penalty.value(p);
  };

  Matrix y = cov.diagonal().cwiseInverse().asDiagonal();
  guess *= unit;
  if (guess.size() > 0 && linear_terms(guess) - log_determinant(guess) < static_cast<double>(size))
    y = guess;
  Matrix dual = y;
  invert(dual);
  Matrix unused;
  penalty.prox(Matrix(dual - cov), 1, 1e-3, unused, dual);

  Tracker tracker(options, 5000, executor,
                  [&](const SparseMatrix& p) { return certify_by_dual(cov, penalty, p, dual); });
  if (size == 1) tracker.offer(symmetric_from_lower(y), {kReciprocalGap, 0});
  run_admm([&](Matrix& z, double rho) { likelihood_prox(cov, z, rho); }, penalty, y, dual, tracker);
  Solution solution = tracker.finish([&] { return symmetric_from_lower(y); });

  PrecisionResult result;
  result.precision = solution.precision / unit;
  result.gap = solution.gap;
  result.trace_and_penalty = linear_terms(solution.precision);
  result.n_iter = solution.n_iter;
  result.stop_reason = solution.stop_reason;
  result.history = std::move(solution.history);
  for (Iteration& iteration : result.history)
    iteration.objective += static_cast<double>(size) * std::log(unit);
  return result;
}

/// No entry pays less than the last weight that its component can use, so smaller ones split
/// exactly.
std::vector<std::vector<int>> prior_components(const Covariance& cov, const Vector& weights,
                                               Executor& executor) {
  for (Index largest = cov.size();;) {
    auto components =
        cov.components_above(largest > 1 ? weights[largest - 2] : kInfinity, executor);
    if (length(components[0]) >= largest || components[0].size() == 1) return components;
    largest = length(components[0]);
  }
}

/// Empty unless the lassos suit: Omega's prox has one step for all entries, so units must be alike.
std::optional<PrecisionResult> try_lassos(const Component& component, const Vector& weights,
                                          const SparseMatrix& guess, const SolveOptions& options,
                                          Executor& executor) {
  const int size = component.size();
  const Vector scales = Vector::NullaryExpr(size, [&](Index i) { return component.scale(i); });
  const double width = weights[0] * scales[0] * scales[0];
  constexpr double kMostUnlike = 5;
  if (size < 3 || options.history || scales.maxCoeff() > kMostUnlike * scales.minCoeff() ||
      !(width > 1e-3 && width < 1e3 && std::abs(std::log10(scales[0])) < 30))
    return {};
  require_memory((options.tol < 1e-8 ? 24.0 : 12.0) * size * size,
                 message("the scale-free prior on ", size, " joined variables"),
                 "raise alpha or beta, or use the graphical lasso");
  GlassoOptions settings;
  static_cast<SolveOptions&>(settings) = options;
  std::optional<Solution> solution =
      solve_prior_by_lassos({component, settings, executor, guess}, weights);
  if (!solution) return {};
  return in_original_units(component, *solution);
}

PrecisionResult solve_scale_free(const Covariance& cov, double alpha, const Vector& unit_weights,
                                 const SparseMatrix& guess, const SolveOptions& options,
                                 PriorSolver solver, Executor& executor) {
  const Vector weights = (unit_weights.array() > 0).select(alpha * unit_weights, 0);
  const double on_diagonal = options.penalize_diagonal && weights.size() > 0 ? weights[0] : 0;
  require(on_diagonal < kInfinity, detail::Named{"alpha"},
          " must be finite when the diagonal is penalised");
  const auto components = prior_components(cov, weights, executor);
  std::vector<PrecisionResult> parts(components.size());
  for_each_component(components, executor, [&](Index k, Executor& threads) {
    const std::vector<int>& variables = components[k];
    const SparseMatrix start = guess.size() > 0 ? principal_block(guess, variables) : guess;
    if (solver == PriorSolver::kAuto && variables.size() > 1 && weights[0] < kInfinity) {
      const Component component(cov, {weights[0], options.penalize_diagonal}, variables);
      if (auto result = try_lassos(component, weights, start, options, threads)) {
        parts[k] = std::move(*result);
        return;
      }
    }
    require_memory(88 * std::pow(variables.size(), 2),
                   message("ADMM on ", variables.size(), " joined variables"),
                   "raise alpha or beta, or use the graphical lasso");
    Matrix block = Matrix::NullaryExpr(length(variables), length(variables), [&](Index i, Index j) {
      return cov(variables[std::max(i, j)], variables[std::min(i, j)]) + (i == j ? on_diagonal : 0);
    });
    parts[k] = solve_with_prior(std::move(block), weights, start, options, threads);
  });
  PrecisionResult result = join_results(components, parts, options.tol);
  result.alpha = alpha;
  return result;
}

}  // namespace
}  // namespace detail

std::vector<PrecisionResult> scale_free_path(const MatrixView& cov, std::vector<double> alphas,
                                             const VectorView& weights, const SolveOptions& options,
                                             PriorSolver solver) {
  using namespace detail;
  prepare_alphas(alphas);
  Executor executor(options.control);
  const Covariance checked(cov, options.names, kInfinity, nullptr, executor);
  check_options(options, checked.size());
  const Vector usable = checked_weights(weights, checked.size());
  const SparseMatrix init = symmetric_init(options);
  std::vector<PrecisionResult> path;
  for (const double alpha : alphas) {
    if (alpha == 0 || (usable.size() > 0 && usable[0] == 0)) {
      GlassoOptions unpenalised;
      static_cast<SolveOptions&>(unpenalised) = options;
      path.push_back(graphical_lasso(cov, 0.0, unpenalised));
      path.back().alpha = alpha;
    } else {
      path.push_back(solve_scale_free(checked, alpha, usable,
                                      path.empty() ? init : path.back().precision, options, solver,
                                      executor));
    }
    if (alphas.size() > 1)
      executor.report({"alphas", length(path), length(alphas), path.back().gap});
  }
  return path;
}

PriorSolver prior_solver(const std::string& name) {
  detail::require(name == "auto" || name == "admm", detail::Named{"solver"}, " is '", name,
                  "', but must be one of 'auto', 'admm'");
  return name == "admm" ? PriorSolver::kAdmm : PriorSolver::kAuto;
}

PrecisionResult scale_free(const MatrixView& cov, double alpha, const VectorView& weights,
                           const SolveOptions& options, PriorSolver solver) {
  return scale_free_path(cov, {alpha}, weights, options, solver)[0];
}

std::vector<double> scale_free_alphas(const MatrixView& cov, const VectorView& weights, int count,
                                      double min_ratio, const SolveOptions& options) {
  using namespace detail;
  Executor executor(options.control);
  const Covariance checked(cov, options.names, kInfinity, nullptr, executor);
  const Vector usable = checked_weights(weights, checked.size());
  if (usable.size() == 0 || usable[0] == 0) return descending_alphas(0, count, min_ratio);
  // The answer is the largest <X, S> / Omega(X). While the prox of S is not zero, it is an X with a
  // larger ratio (Dinkelbach, 1967).
  Matrix entries = cov / 2 + cov.transpose() / 2;
  entries.diagonal().setZero();
  double alpha = checked.largest_entry() / usable[0];
  ProxOptions settings;
  settings.control = options.control;
  settings.control.progress = nullptr;
  settings.tol = 1e-15;
  settings.max_iter = 500;
  for (int step = 0; step < 30; ++step) {
    const Matrix x = degree_prox(entries, alpha * usable, settings).x;
    const double ratio = (x / x.cwiseAbs().maxCoeff()).cwiseProduct(entries).sum() /
                         (degree_penalty(x, usable) / x.cwiseAbs().maxCoeff());
    if (!(ratio > alpha * (1 + 1e-9))) break;
    alpha = ratio;
  }
  return descending_alphas(alpha * (1 + 1e-4), count,
                           min_ratio);  // clear of the solver's tolerance
}

}  // namespace graphopt
