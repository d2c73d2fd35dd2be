#include "statistics/learn/selection/selection.hpp"

#include "data/sampling.hpp"
#include "precision/models/components.hpp"

namespace graphopt::detail {

namespace {

/// banerjee_alpha(), with each correlation's own standard error.
double alpha_above_noise(const Correlations& source) {
  const Vector variances = source.scales().cwiseAbs2();
  const SamplingModel* sampling = sampling_of(source);
  if (sampling == nullptr) return banerjee_alpha(variances, source.n_samples());
  double alpha = 0;
  const double critical = banerjee_alpha(Vector::Ones(source.size()), source.n_samples());
  for (Index j = 0; j < source.size(); ++j) {
    for (Index i = 0; i < j; ++i) {
      const double inflation = std::max(sampling->marginal_inflation(i, j, critical),
                                        sampling->marginal_inflation(i, j, -critical));
      alpha = std::max(alpha, critical * std::sqrt(inflation * variances[i] * variances[j]));
    }
  }
  return alpha;
}

}  // namespace

std::vector<double> starting_grid(PenalizedMethod& method, const CriterionOptions& options) {
  const double largest = method.largest_alpha();
  std::vector<double> grid = options.alphas;
  if (!grid.empty()) {
    prepare_alphas(grid);
    return grid;
  }
  return largest > 0 ? descending_alphas(largest, options.n_alphas, method.least_alpha() / largest)
                     : std::vector<double>{1};
}

void descend_in_stretches(const std::vector<double>& grid, const CriterionOptions& options,
                          bool at_once, Index stretch,
                          const std::function<bool(const std::vector<double>&)>& compare) {
  const Index size = length(grid);
  for (Index begin = 0, end = at_once ? size : std::min(size, 2 * stretch); begin < size;
       begin = end, end = std::min(size, end + stretch)) {
    if (!compare({grid.begin() + begin, grid.begin() + end})) return;
  }
  if (!options.alphas.empty() || size == 1) return;
  double alpha = grid.back();
  while (alpha > 2 * kLeastAlphaRatio * grid[0] && compare({alpha / std::sqrt(2), alpha / 2}))
    alpha /= 2;
}

void choose_least_score(LearnedNetwork& result) {
  const auto least = std::min_element(result.scores.begin(), result.scores.end());
  result.chosen = static_cast<int>(least - result.scores.begin());
}

void note_ends(LearnedNetwork& result, const Knowledge& knowledge) {
  if (result.path.size() < 2) return;
  const NetworkFit& fit = result.path[result.chosen];
  if (result.chosen == 0 && 2 * fit.edges() > knowledge.required.nonZeros()) result.at_end = 1;
  if (result.chosen + 1 == length(result.path) && fit.edges() < knowledge.pairs && fit.alpha > 0)
    result.at_end = -1;
}

LearnedNetwork select_alpha(PenalizedMethod& method, Resampler* resampler,
                            CriterionOptions options) {
  if (options.min_ratio && options.alphas.empty() && options.name != Criterion::kEdgeCount)
    options.alphas =
        descending_alphas(method.largest_alpha(), options.n_alphas, *options.min_ratio);
  switch (options.name) {
    case Criterion::kInformation:
    case Criterion::kBic:
      return choose_by_information(method, options);
    case Criterion::kEdgeCount:
      return choose_by_edge_count(method, options.n_edges.value_or(0));
    case Criterion::kCrossValidation:
      return choose_by_cross_validation(method, *resampler, options);
    case Criterion::kStability:
      return choose_by_stability(method, *resampler, options);
    case Criterion::kBanerjee:
      options.alpha = alpha_above_noise(method.source());
      break;
    case Criterion::kGiven:
      break;
  }
  LearnedNetwork result;
  result.network = method.fit(options.alpha.value_or(0));
  return result;
}

}  // namespace graphopt::detail
