#include "graphopt/statistics/learn_network.hpp"

#include "learn/methods/stepwise_search.hpp"
#include "learn/selection/resampler.hpp"
#include "learn/selection/selection.hpp"
#include "precision/models/components.hpp"

namespace graphopt {
namespace detail {

std::vector<double> starting_grid(Fitter& fitter, const LearnOptions& options) {
  const double largest = fitter.largest_alpha();
  std::vector<double> grid = options.alphas;
  if (!grid.empty()) {
    prepare_alphas(grid);
    return grid;
  }
  return largest > 0 ? descending_alphas(largest, options.n_alphas, fitter.least_alpha() / largest)
                     : std::vector<double>{1};
}

void note_ends(LearnedNetwork& result, const Knowledge& knowledge) {
  if (result.path.size() < 2) return;
  const NetworkFit& fit = result.path[result.chosen];
  if (result.chosen == 0 && 2 * fit.edges() > knowledge.required.nonZeros()) result.at_end = 1;
  if (result.chosen + 1 == length(result.path) && fit.edges() < knowledge.pairs && fit.alpha > 0)
    result.at_end = -1;
}

/// Steps down until there are enough edges, and then bisects.
LearnedNetwork choose_by_edge_count(Fitter& fitter, Index n_edges) {
  require(n_edges >= 0, "n_edges cannot be negative");
  const double largest = fitter.largest_alpha();
  double too_few = 2 * largest;
  double too_many = 0;
  LearnedNetwork result;
  std::vector<NetworkFit>& path = result.path;
  for (double alpha = largest; path.size() < 60 && alpha >= 1e-7 * largest;) {
    std::optional<NetworkFit> fit =
        path.empty() ? fitter.fit(alpha) : fitter.try_fit(alpha, &path.back());
    (!fit || fit->edges() > n_edges ? too_many : too_few) = alpha;
    if (fit) path.push_back(std::move(*fit));
    fitter.executor().report({"alphas", length(path), 0});
    if (path.back().edges() == n_edges || too_few - too_many <= 1e-5 * too_few) break;
    alpha = too_many > 0 ? std::sqrt(too_few) * std::sqrt(too_many)
                         : alpha * (path.size() < 15 ? 0.8 : 0.4);
  }
  std::sort(path.begin(), path.end(),
            [](const auto& a, const auto& b) { return a.alpha > b.alpha; });
  for (const NetworkFit& fit : path)
    result.scores.push_back(std::abs(static_cast<double>(fit.edges() - n_edges)));
  result.chosen = static_cast<int>(std::min_element(result.scores.begin(), result.scores.end()) -
                                   result.scores.begin());
  return result;
}

namespace {

LearnedNetwork learn_stepwise(const Fitter& fitter, const LearnOptions& options) {
  const SparseMatrix graph = stepwise_graph(fitter.source(), fitter.knowledge(), fitter.executor());
  LearnedNetwork result;
  for (const double ridge : {0.0, Fitter::kRidge, 0.03, 1.0}) {
    try {
      result.ridge = ridge;
      result.network = with_graph(fit_on_graph(fitter.source(), graph, ridge, options));
      break;
    } catch (const Unbounded&) {
      if (ridge == 1) throw;
    }
  }
  return result;
}

void refit(NetworkFit& network, const Correlations& source, const LearnOptions& options) {
  SolveOptions settings = options;
  settings.max_iter.reset();
  PrecisionResult fit;
  try {
    fit = fit_on_graph(source, network.graph, 0, settings);
  } catch (const Unbounded&) {
    throw Unbounded(
        "the unpenalised fit on these edges is unbounded: some connected variables are "
        "collinear, or outnumber the rows. Raise alpha, or leave refit off");
  }
  fit.alpha = network.alpha;
  fit.n_iter = network.n_iter;
  fit.converged &= network.converged;
  fit.stop_reason = std::max(fit.stop_reason, network.stop_reason);
  static_cast<PrecisionResult&>(network) = std::move(fit);
}

LearnedNetwork choose(Fitter& fitter, Resampler* resampler, LearnOptions options) {
  if (options.min_ratio && options.alphas.empty() && options.criterion != Criterion::kEdgeCount)
    options.alphas =
        descending_alphas(fitter.largest_alpha(), options.n_alphas, *options.min_ratio);
  switch (options.criterion) {
    case Criterion::kInformation:
      return choose_by_information(fitter, options);
    case Criterion::kEdgeCount:
      return choose_by_edge_count(fitter, options.n_edges);
    case Criterion::kCrossValidation:
      return choose_by_cross_validation(fitter, *resampler, options);
    case Criterion::kStability:
      return choose_by_stability(fitter, *resampler, options);
    default:
      require(options.alphas.size() == 1, "a given alpha must be the one value in alphas");
      check_alpha(options.alphas[0]);
      LearnedNetwork result;
      result.network = fitter.fit(options.alphas[0]);
      return result;
  }
}

bool needs_rows(const LearnOptions& options) {
  return options.method != Method::kStepwise && (options.criterion == Criterion::kCrossValidation ||
                                                 options.criterion == Criterion::kStability);
}

LearnedNetwork learn(const Correlations& source, Resampler* resampler, const LearnOptions& options,
                     Executor& executor) {
  require(options.names.empty() || length(options.names) == source.size(), "there are ",
          options.names.size(), " names for ", source.size(), " variables");
  Fitter fitter(source, options, executor);
  LearnedNetwork result = options.method == Method::kStepwise ? learn_stepwise(fitter, options)
                                                              : choose(fitter, resampler, options);
  if (result.chosen >= 0) result.network = result.path[result.chosen];
  if (options.refit && options.method != Method::kStepwise) refit(result.network, source, options);
  result.thin_pairs = source.thin_pairs();
  return result;
}

}  // namespace
}  // namespace detail

LearnedNetwork learn_network(const Observations& observations, const LearnOptions& options) {
  using namespace detail;
  Executor executor(options.control);
  Random random(options.seed, options.random);
  std::optional<Resampler> resampler;
  if (needs_rows(options)) resampler.emplace(observations, options, random, executor);
  return learn(observations.correlations(options.control), resampler ? &*resampler : nullptr,
               options, executor);
}

LearnedNetwork learn_network(const Correlations& correlations, const LearnOptions& options) {
  return learn_network(Observations(correlations), options);
}

LearnedNetwork learn_network(const MatrixView& data, const LearnOptions& options,
                             const CorrelationOptions& correlation) {
  return learn_network(Observations::borrowing(data, observation_options(correlation)), options);
}

}  // namespace graphopt
