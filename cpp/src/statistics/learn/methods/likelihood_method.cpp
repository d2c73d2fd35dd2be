#include "statistics/learn/methods/likelihood_method.hpp"

#include "base/disjoint_sets.hpp"
#include "precision/models/components.hpp"
#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/jobs.hpp"

namespace graphopt::detail {
namespace {

/// Small components travel together, and the solver splits them again.
std::vector<std::vector<int>> bundled(const std::vector<std::vector<int>>& components) {
  constexpr std::size_t kBundle = 200;  // variables; more means fewer calls, on larger blocks
  std::vector<std::vector<int>> bundles;
  for (const std::vector<int>& component : components) {
    if (bundles.empty() || bundles.back().size() + component.size() > kBundle)
      bundles.emplace_back();
    bundles.back().insert(bundles.back().end(), component.begin(), component.end());
  }
  for (std::vector<int>& bundle : bundles) std::sort(bundle.begin(), bundle.end());
  return bundles;
}

std::vector<std::string> names_among(const std::vector<std::string>& names,
                                     const std::vector<int>& variables) {
  std::vector<std::string> own;
  for (Index k = 0; k < length(variables) && !names.empty(); ++k)
    own.push_back(names[variables[k]]);
  return own;
}

}  // namespace

NetworkFit LikelihoodMethod::solve(double alpha, const NetworkFit* warm_start) {
  const Bundles bundles = bundles_at(alpha);
  // A worker would have to screen a very large component all over again.
  const bool is_sent = is_single_fit() && executor().can_send() && knowledge().says_nothing() &&
                       bundles.size() > 1 && length(bundles[0]) <= kLargestAlwaysDense;
  std::vector<PrecisionResult> parts =
      is_sent ? solve_elsewhere(bundles, alpha) : solve_here(bundles, alpha, warm_start);
  return with_graph(parts.size() == 1 ? std::move(parts[0])
                                      : join_results(bundles, parts, options().tol));
}

LikelihoodMethod::Bundles LikelihoodMethod::bundles_at(double alpha) {
  const double threshold = alpha * least_penalty();
  if (!(threshold > 0)) return {all_variables(source().size())};
  const Bundles separate = screen().separate_sets(threshold, executor());
  if (knowledge().required.nonZeros() == 0) return bundled(separate);
  DisjointSets sets(source().size());
  for (const auto& partition : {separate, pattern_components(knowledge().required)}) {
    for (const std::vector<int>& part : partition) {
      for (const int j : part) sets.join(j, part[0]);
    }
  }
  return bundled(sets.sets());
}

std::vector<PrecisionResult> LikelihoodMethod::solve_here(const Bundles& bundles, double alpha,
                                                          const NetworkFit* warm_start) const {
  GlassoOptions own = solver_options(options(), executor().nested(is_single_fit()));
  std::vector<PrecisionResult> parts;
  for (const std::vector<int>& bundle : bundles) {
    const SparseMatrix init =
        warm_start != nullptr ? principal_block(warm_start->precision, bundle) : SparseMatrix();
    own.init = warm_start != nullptr ? &init : nullptr;
    own.names = names_among(options().names, bundle);
    parts.push_back(solve_set(bundle, alpha, own));
  }
  return parts;
}

std::vector<PrecisionResult> LikelihoodMethod::solve_elsewhere(const Bundles& bundles,
                                                               double alpha) const {
  const CovarianceOperator& covariance = operator_of(source());
  BundleJob job{options(), alpha, covariance.link(), BorrowedMatrix(covariance.columns())};
  job.options.names.clear();
  std::vector<BundleJob::Task> tasks;
  for (const std::vector<int>& bundle : bundles)
    tasks.push_back({bundle, source().scales()(bundle), names_among(options().names, bundle)});
  return send_tasks("components", job, tasks, executor());
}

PrecisionResult BundleJob::run(const Task& bundle, Executor& executor) const {
  const Correlations source =
      CorrelationParts::joined(covariance_of_columns(columns.view()(Eigen::all, bundle.variables),
                                                     link, kLargestFormed, executor),
                               static_cast<double>(columns.rows), bundle.scales);
  MethodOptions own = options;
  own.names = bundle.names;
  return penalized_method(source, own, executor)->fit(alpha);
}

PrecisionResult LikelihoodMethod::solve_set(const std::vector<int>& variables, double alpha,
                                            const GlassoOptions& own) const {
  PrecisionResult result;
  operator_of(source()).lend(variables, source().scales(), [&](const MatrixView& cov) {
    result = solve_matrix(cov, variables, alpha, own);
  });
  return result;
}

}  // namespace graphopt::detail
