// The criteria that choose alpha, and what they share.
#pragma once

#include "statistics/learn/methods/penalized_method.hpp"

namespace graphopt::detail {

class Resampler;

/// By options.name. `resampler` is null unless that resamples rows.
LearnedNetwork select_alpha(PenalizedMethod& method, Resampler* resampler,
                            CriterionOptions options);

LearnedNetwork choose_by_information(PenalizedMethod& method, const CriterionOptions& options);
LearnedNetwork choose_by_edge_count(PenalizedMethod& method, Index n_edges);
LearnedNetwork choose_by_cross_validation(PenalizedMethod& method, Resampler& folds,
                                          const CriterionOptions& options);
LearnedNetwork choose_by_stability(PenalizedMethod& method, Resampler& subsamples,
                                   const CriterionOptions& options);

/// Up to this many variables every alpha of the grid is tried, since all are cheap.
constexpr int kSmallProblem = 64;

/// No search goes below this fraction of the largest alpha.
constexpr double kLeastAlphaRatio = 1e-4;

/// The user's alphas or the default grid, largest first.
std::vector<double> starting_grid(PenalizedMethod& method, const CriterionOptions& options);

/// On the scale of the logarithm, which is the grid's.
inline double halfway(double a, double b) { return std::sqrt(a) * std::sqrt(b); }

/// Whether the search may add alphas of its own to the grid.
inline bool may_refine(const CriterionOptions& options) {
  return options.alphas.empty() && options.n_alphas > 1;
}

/// Calls compare(alphas) for stretches of the grid until it returns false, and then for alphas
/// beyond the grid. Short stretches stop sooner, and long ones share more warm starts.
void descend_in_stretches(const std::vector<double>& grid, const CriterionOptions& options,
                          bool at_once, Index stretch,
                          const std::function<bool(const std::vector<double>&)>& compare);

/// Sets `chosen` to the first of the least scores.
void choose_least_score(LearnedNetwork& result);

/// Sets at_end, if the choice is first or last and the graphs could go further that way.
void note_ends(LearnedNetwork& result, const Knowledge& knowledge);

}  // namespace graphopt::detail
