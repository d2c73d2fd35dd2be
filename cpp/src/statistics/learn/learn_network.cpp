#include "graphopt/statistics/learn_network.hpp"

#include "data/estimate.hpp"
#include "statistics/learn/evidence.hpp"
#include "statistics/learn/learn.hpp"
#include "statistics/learn/methods/direct_methods.hpp"
#include "statistics/learn/methods/stepwise_search.hpp"
#include "statistics/learn/options.hpp"
#include "statistics/learn/selection/resampler.hpp"
#include "statistics/learn/selection/selection.hpp"

namespace graphopt {
namespace detail {
namespace {

void refit(NetworkFit& network, const Correlations& source, const LearnOptions& options) {
  SolveOptions settings = solver_options(options.method, options.control);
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

LearnedNetwork learn_on_path(const Observations& observations, const Correlations& source,
                             LearnOptions options, Random& random, Executor& executor) {
  const bool is_literal = options.criterion.name == Criterion::kGiven ||
                          (options.criterion.name == Criterion::kInformation &&
                           options.criterion.score == Score::kPenalized);
  Vector& weights = options.method.penalty_weights;
  if (weights.size() == 0 && !is_literal && sampling_of(source) != nullptr)
    weights = sampling_of(source)->penalty_weights();
  require(weights.size() == 0 ||
              (weights.size() == source.size() && weights.allFinite() && weights.minCoeff() > 0 &&
               (operator_of(source).link() == Link::kIdentity || source.columns().size() == 0)),
          detail::Named{"penalty_weights"},
          " needs a positive value for each variable; Spearman's correlations take none");
  const Correlations weighted = source.with_penalty_weights(weights);
  std::optional<Resampler> resampler;
  if (options.criterion.name == Criterion::kCrossValidation ||
      options.criterion.name == Criterion::kStability)
    resampler.emplace(observations, options, random, executor);
  LearnedNetwork result = select_alpha(*penalized_method(weighted, options.method, executor),
                                       resampler ? &*resampler : nullptr, options.criterion);
  const auto unweigh = [&](NetworkFit& fit) {
    if (fit.precision.size() == 0) return;
    remove_weights(fit.precision, weights);
    remove_weights(fit.graph, weights);
  };
  std::for_each(result.path.begin(), result.path.end(), unweigh);
  unweigh(result.network);
  if (result.chosen >= 0) result.network = result.path[result.chosen];
  result.penalty_weights = weights;
  return result;
}

/// Edges may enter together, so a small miss is no news.
bool misses_edge_count(const NetworkFit& network, const LearnOptions& options) {
  constexpr double kSpareEdges = 2, kSpareShare = 0.1;
  return options.criterion.name == Criterion::kEdgeCount &&
         std::abs(network.edges() - options.criterion.n_edges.value_or(0)) >
             kSpareEdges + kSpareShare * options.criterion.n_edges.value_or(0);
}

}  // namespace

LearnedNetwork learn(const Observations& observations, LearnOptions options, Random& random) {
  validate(options, observations);
  if (options.criterion.name == Criterion::kBic) {
    options.criterion.name = Criterion::kInformation;
    options.criterion.gamma = 0;
  }
  Executor executor(options.control);
  // These regress the columns, and never read all the correlations.
  const bool is_by_columns =
      options.method.name == Method::kIsee ||
      (options.method.name == Method::kNeighborhood && options.criterion.name == Criterion::kGiven);
  const Index most_held = is_by_columns ? 0 : observations.options().most_held;
  const Correlations source = estimate_correlations(observations, most_held, executor);
  LearnedNetwork result;
  switch (options.method.name) {
    case Method::kStepwise:
      result = learn_stepwise(source, options, executor);
      break;
    case Method::kIsee:
      require(observations.has_rows() && operator_of(source).link() == Link::kIdentity,
              "ISEE works on rows of data, so it takes no cov, and no correlation 'spearman' or "
              "'kendall'; for ranks use 'nonparanormal'");
      result = learn_by_isee(source, options, random, executor);
      // A constant column has a row of its own.
      if (result.isee && result.isee->innovated.size() > 0)
        result.isee->innovated.conservativeResize(observations.rows().rows(), Eigen::NoChange);
      break;
    case Method::kLatent:
      result = learn_with_latent_variables(source, options);
      break;
    default:
      result = learn_on_path(observations, source, options, random, executor);
  }
  if (options.method.refit && options.method.name != Method::kStepwise)
    refit(result.network, source, options);
  result.thin_pairs = source.thin_pairs();
  result.summary = source.summary();
  result.misses_edge_count =
      options.method.name != Method::kStepwise && misses_edge_count(result.network, options);
  return result;
}

}  // namespace detail

LearnedNetwork learn_network(const Observations& observations, const LearnOptions& options) {
  detail::Random random(options.seed, options.random);
  return detail::learn(observations, options, random);
}

}  // namespace graphopt
