#include "learn/methods/fitter.hpp"

#include <numeric>

#include "base/disjoint_sets.hpp"
#include "graphopt/regression/correlation.hpp"
#include "learn/graph_fit.hpp"
#include "precision/models/components.hpp"
#include "prior/weights.hpp"

namespace graphopt::detail {
namespace {

/// Small components travel together, and the solver splits them again.
std::vector<std::vector<int>> bundled(const std::vector<std::vector<int>>& components) {
  constexpr std::size_t kBundle = 200;
  std::vector<std::vector<int>> bundles;
  for (const std::vector<int>& component : components) {
    if (bundles.empty() || bundles.back().size() + component.size() > kBundle)
      bundles.emplace_back();
    bundles.back().insert(bundles.back().end(), component.begin(), component.end());
  }
  for (std::vector<int>& bundle : bundles) std::sort(bundle.begin(), bundle.end());
  return bundles;
}

/// The edge between a variable and its copy is so strong that it would make hubs of both.
void leave_out_copies(const MatrixView& cov, Matrix& factors) {
  const Vector spread = cov.diagonal().cwiseSqrt();
  for (Index j = 0; j < cov.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      if (std::abs(cov(i, j)) < (1 - Fitter::kRidge) * spread[i] * spread[j]) continue;
      if (factors.size() == 0) factors.setOnes(cov.rows(), cov.cols());
      if (factors(i, j) == 1) factors(i, j) = factors(j, i) = 0;
    }
  }
}

}  // namespace

Knowledge::Knowledge(const MethodOptions& options, int size)
    : required(size, size), pairs(size * (size - 1.0) / 2) {
  if (options.required.size() > 0) required = checked_pattern(options.required, size, "required");
  if (options.allowed.size() == 0) return;
  allowed = checked_pattern(options.allowed, size, "allowed") + required;
  pairs = static_cast<double>(allowed.nonZeros()) / 2;
}

Matrix Knowledge::factors(const std::vector<int>& variables) const {
  Matrix result = Matrix::Ones(length(variables), length(variables));
  if (allowed.size() > 0)
    result = (Matrix(principal_block(allowed, variables)).array() > 0).select(result, kInfinity);
  result.diagonal().setOnes();
  return (Matrix(principal_block(required, variables)).array() > 0).select(0, result);
}

NetworkFit with_graph(PrecisionResult result) {
  NetworkFit fit{std::move(result), {}, {}};
  fit.graph = fit.precision;
  fit.graph.prune([](Index i, Index j, double /*value*/) { return i != j; });
  return fit;
}

Fitter::Fitter(const Correlations& source, const MethodOptions& options, Executor& executor)
    : source_(source),
      options_(options),
      executor_(executor),
      knowledge_(options, source.size()),
      screen_(source.covariance().screen(source.scales(), options.screen)) {
  check_stopping(options.tol, options.max_iter.value_or(1));
  options_.init = nullptr;
  options_.history = false;
  options_.groups.clear();
  options_.control = executor.nested();
  if (options.method == Method::kReweighted) {
    require(options.reweighting.epsilon > 0 && options.reweighting.epsilon < kInfinity,
            "epsilon must be positive and finite, but is ", options.reweighting.epsilon);
    first_price_ = 1 / options.reweighting.epsilon;
    least_price_ = 0;
  }
  if (options.method != Method::kScaleFree) return;
  require(knowledge_.says_nothing(),
          "the scale-free prior takes no allowed or required edges; use ",
          "the reweighted method for hubs");
  Vector& weights = options_.degree_weights;
  weights = weights.size() > 0 ? checked_weights(weights, source.size())
                               : sqrt_weights(source.size() - 1);
  if (weights.size() == 0) return;
  first_price_ = weights[0] > 0 ? weights[0] : 1;
  least_price_ = weights[weights.size() - 1];
}

double Fitter::largest_alpha() {
  if (!std::isnan(largest_)) return largest_;
  return largest_ = screen_->largest(executor_) / first_price_;
}

double Fitter::alpha_for(double correlation) const {
  Vector scales = source_.scales();
  std::sort(scales.begin(), scales.end());
  return correlation * std::pow(scales[source_.size() / 2], 2) / first_price_;
}

double Fitter::least_alpha() {
  const double size = source_.size();
  const double noise = std::sqrt(std::log(size) / source_.n_samples());
  const double least = alpha_for(noise * (size < source_.n_samples() ? 0.25 : 0.5));
  return std::clamp(least, 1e-3 * largest_alpha(), largest_alpha() / 2);
}

std::vector<std::vector<int>> Fitter::bundles_at(double alpha) {
  const double threshold = alpha * least_price_;
  if (!(threshold > 0)) return {all_variables(source_.size())};
  const std::vector<std::vector<int>> components = screen_->separate_sets(threshold, executor_);
  if (knowledge_.required.nonZeros() == 0) return bundled(components);
  DisjointSets sets(source_.size());
  for (const auto& partition : {components, pattern_components(knowledge_.required)}) {
    for (const std::vector<int>& part : partition) {
      for (const int j : part) sets.join(j, part[0]);
    }
  }
  return bundled(sets.sets());
}

PrecisionResult Fitter::solve_block(const std::vector<int>& variables, double alpha,
                                    const SparseMatrix* init) const {
  GlassoOptions options = options_;
  options.init = init;
  options.control = executor_.nested(std::isnan(largest_));
  options.names.clear();
  for (Index k = 0; k < length(variables) && !options_.names.empty(); ++k)
    options.names.push_back(options_.names[variables[k]]);

  const bool is_plain =
      options_.method == Method::kGlasso && knowledge_.says_nothing() && options.solver == "auto";
  if (const auto products = is_plain ? screen_->unformed(variables, alpha) : std::nullopt)
    return solve_products(*products, alpha, options);
  PrecisionResult result;
  source_.covariance().lend(variables, source_.scales(), [&](const MatrixView& cov) {
    result = solve_matrix(cov, variables, alpha, options);
  });
  return result;
}

PrecisionResult Fitter::solve_matrix(const MatrixView& cov, const std::vector<int>& variables,
                                     double alpha, const GlassoOptions& options) const {
  if (options_.method == Method::kScaleFree)
    return scale_free(cov, alpha, options_.degree_weights, options,
                      options.solver == "admm" ? PriorSolver::kAdmm : PriorSolver::kAuto);
  Matrix factors = knowledge_.says_nothing() ? Matrix() : knowledge_.factors(variables);
  if (options_.method == Method::kReweighted) {
    if (options_.reweighting.beta.value_or(alpha) > 0) leave_out_copies(cov, factors);
    return reweighted_l1(
        cov, alpha, {options_.reweighting.epsilon, options_.reweighting.beta, factors}, options);
  }
  if (knowledge_.says_nothing()) return graphical_lasso(cov, alpha, options);
  check_alpha(alpha);
  Matrix penalty = (factors.array() == 1).select(alpha, factors);
  if (!options.penalize_diagonal) penalty.diagonal().setZero();
  return graphical_lasso(cov, penalty, options);
}

PrecisionResult Fitter::solve_products(const Products& products, double alpha,
                                       const GlassoOptions& options) const {
  check_alpha(alpha);
  const Covariance cov(products, options.names);
  Executor executor(options.control);
  return solve_components({cov, {alpha, options.penalize_diagonal}, cov.components()},
                          solver_for(options), options, symmetric_init(options), nullptr, executor);
}

NetworkFit Fitter::regress(double alpha) {
  if (factor_.size() == 0) factor_ = source_.factor();
  const RegressionOptions options{
      false, options_.max_iter.value_or(100), executor_.nested(std::isnan(largest_)),
      knowledge_.allowed.size() > 0 ? &knowledge_.allowed : nullptr, &knowledge_.required};
  Regressions lassos = regress_columns(factor_, alpha, 0, source_.size(), options);
  NetworkFit fit;
  fit.gap = kNaN;
  fit.n_iter = lassos.n_iter;
  fit.converged = lassos.converged;
  fit.stop_reason = lassos.stop_reason;
  fit.graph = neighborhood_graph(lassos.coefficients, options_.rule);
  fit.coefficients.swap(lassos.coefficients);
  return fit;
}

NetworkFit Fitter::fit(double alpha, const NetworkFit* near) {
  NetworkFit result;
  if (options_.method == Method::kNeighborhood) {
    result = regress(alpha);
  } else {
    const std::vector<std::vector<int>> bundles = bundles_at(alpha);
    std::vector<PrecisionResult> parts;
    for (const std::vector<int>& bundle : bundles) {
      const SparseMatrix init =
          near != nullptr ? principal_block(near->precision, bundle) : SparseMatrix();
      parts.push_back(solve_block(bundle, alpha, near != nullptr ? &init : nullptr));
    }
    result = with_graph(parts.size() == 1 ? std::move(parts[0])
                                          : join_results(bundles, parts, options_.tol));
  }
  result.alpha = alpha;
  return result;
}

std::optional<NetworkFit> Fitter::try_fit(double alpha, const NetworkFit* near) {
  try {
    return fit(alpha, near);
  } catch (const Unbounded&) {
    return {};
  } catch (const OutOfMemory&) {
    return {};
  }
}

std::vector<NetworkFit> Fitter::path(const std::vector<double>& alphas, bool must) {
  std::vector<NetworkFit> fits;
  largest_alpha();
  if (options_.method == Method::kGlasso && source_.size() <= kLargestFormed &&
      knowledge_.says_nothing()) {
    const Matrix cov = scaled_matrix(source_);
    try {
      for (PrecisionResult& step : graphical_lasso_path(cov, alphas, options_))
        fits.push_back(with_graph(std::move(step)));
      return fits;
    } catch (const Unbounded&) {
      fits.clear();  // one at a time, then, to find where that begins
    }
  }
  for (const double alpha : alphas) {
    std::optional<NetworkFit> next =
        fits.empty() && must ? fit(alpha) : try_fit(alpha, fits.empty() ? nullptr : &fits.back());
    if (!next) break;
    fits.push_back(std::move(*next));
  }
  return fits;
}

double Fitter::refitted_loss(const SparseMatrix& graph, const HeldOut* test) const {
  SolveOptions rough;
  rough.tol = std::clamp(1 / (source_.n_samples() * source_.size()), 1e-7, 1e-4);
  rough.max_iter = 100;
  rough.names = options_.names;
  const GraphFit fit = fit_correlations_on(source_, graph, kRidge, rough, executor_);
  return trace(fit.precision, test, false) - fit.log_determinant +
         2 * source_.scales().array().log().sum();
}

double Fitter::loss(const NetworkFit& fit, const HeldOut* test) const {
  if (fit.precision.size() == 0) return refitted_loss(fit.graph, test);
  return trace(fit.precision, test, true) - sparse_log_determinant(fit.precision, options_.control);
}

double Fitter::trace(const SparseMatrix& precision, const HeldOut* test, bool scaled) const {
  return test != nullptr ? trace_with(*test, precision, scaled)
                         : trace_with(source_, precision, scaled);
}

}  // namespace graphopt::detail
