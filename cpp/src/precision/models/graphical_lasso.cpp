#include "graphopt/precision/graphical_lasso.hpp"

#include "base/student.hpp"
#include "precision/models/components.hpp"
#include "precision/solvers/shared/block_penalty.hpp"

namespace graphopt {
namespace detail {
namespace {

PrecisionResult solve_once(const MatrixView& cov, const Penalty& penalty,
                           const GlassoOptions& options) {
  const Solver& solver = solver_for(options);
  Executor executor(options.control);
  const Covariance checked(cov, options.names, penalty.alpha, penalty.matrix, executor);
  check_options(options, checked.size());
  const SparseMatrix init = symmetric_init(options);
  return solve_components(
      {checked, penalty,
       options.groups.empty() ? checked.components()
                              : group_components(checked, penalty, options.groups)},
      solver, options, init, nullptr, executor);
}

using Components = std::vector<std::vector<int>>;

/// Threads share a small component poorly, so there each takes its own stretch of the path, of
/// about equal work. The stretches do not depend on the number of threads, so neither do the
/// answers. Returns where they begin, and then the path's length.
std::vector<Index> stretch_starts(const std::vector<Components>& components) {
  constexpr Index kSharesWell = 1200;
  const Index count = length(components);
  const bool large = length(components.back()[0]) > kSharesWell;
  const Index stretches = large ? 1 : std::clamp<Index>(count / 8, 1, 4);
  std::vector<double> work_before{0};
  for (Index k = 0; k < count; ++k) {
    double work = 0;
    for (const auto& variables : components[k]) work += std::pow(variables.size(), 2);
    work_before.push_back(work_before.back() + work);
  }
  std::vector<Index> starts{0};
  for (Index k = 1; k < count; ++k) {
    const double share = static_cast<double>(starts.size()) / static_cast<double>(stretches);
    if (work_before[k] >= share * work_before.back()) starts.push_back(k);
  }
  starts.push_back(count);
  return starts;
}

}  // namespace
}  // namespace detail

PrecisionResult graphical_lasso(const MatrixView& cov, double alpha, const GlassoOptions& options) {
  detail::check_alpha(alpha);
  return detail::solve_once(cov, {alpha, options.penalize_diagonal}, options);
}

PrecisionResult graphical_lasso(const MatrixView& cov, const MatrixView& alpha,
                                const GlassoOptions& options) {
  return detail::solve_once(cov, {0, false, &alpha}, options);
}

std::vector<PrecisionResult> graphical_lasso_path(const MatrixView& cov, std::vector<double> alphas,
                                                  const GlassoOptions& options) {
  using namespace detail;
  prepare_alphas(alphas);
  const Solver& solver = solver_for(options);
  Executor executor(options.control);
  const Covariance checked(cov, options.names, alphas.back(), nullptr, executor);
  check_options(options, checked.size());
  const SparseMatrix init = symmetric_init(options);

  const Index count = length(alphas);
  std::vector<Components> components;
  components.reserve(count);
  for (const double alpha : alphas) {
    components.push_back(options.groups.empty()
                             ? checked.components_above(alpha, executor)
                             : group_components(checked, {alpha}, options.groups));
  }
  // The other solvers spend their time in dense kernels, which share threads well.
  const bool sweeps =
      options.groups.empty() && (options.solver == "auto" || options.solver == "glasso");
  const std::vector<Index> starts =
      sweeps ? stretch_starts(components) : std::vector<Index>{0, count};
  std::vector<PrecisionResult> path(count);
  std::atomic<Index> done{0};
  executor.for_each(length(starts) - 1, [&](Index stretch, int /*thread*/) {
    Executor alone = executor.serial();
    Executor& threads = starts.size() == 2 ? executor : alone;
    PathMemory memory;
    for (Index k = starts[stretch]; k < starts[stretch + 1]; ++k) {
      const SparseMatrix& guess = k == starts[stretch] ? init : path[k - 1].precision;
      path[k] = solve_components({checked, {alphas[k], options.penalize_diagonal}, components[k]},
                                 solver, options, guess, &memory, threads);
      executor.report({"alphas", ++done, count, path[k].gap});
    }
  });
  executor.report({"alphas", count, count, path.back().gap});
  return path;
}

std::vector<double> default_alphas(const MatrixView& cov, int count, double min_ratio,
                                   const GlassoOptions& options) {
  using namespace detail;
  Executor executor(options.control);
  const Covariance checked(cov, options.names, kInfinity, nullptr, executor);
  return descending_alphas(checked.largest_entry(), count, min_ratio);
}

double banerjee_alpha(const VectorView& variances, double n_samples, double level) {
  using namespace detail;
  require(n_samples > 2 && n_samples < kInfinity, detail::Named{"n_samples"},
          " must be at least 3, but is ", n_samples);
  check_level(level);
  require(variances.allFinite() && (variances.array() > 0).all(),
          "every variance must be positive and finite");
  if (variances.size() < 2) return 0;
  Vector deviations = variances.cwiseSqrt();
  std::partial_sort(deviations.begin(), deviations.begin() + 2, deviations.end(), std::greater<>());
  const auto size = static_cast<double>(variances.size());
  return deviations[0] * deviations[1] *
         critical_correlation(level / (2 * size * size), n_samples - 2);
}

}  // namespace graphopt
