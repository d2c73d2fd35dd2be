// The ways of choosing alpha.
#pragma once

#include "learn/methods/fitter.hpp"

namespace graphopt::detail {

/// Up to this many variables every alpha of the grid is tried, since all are cheap.
constexpr int kSmallProblem = 64;

/// The user's alphas or the default grid, largest first.
std::vector<double> starting_grid(Fitter& fitter, const LearnOptions& options);

/// No search goes below this fraction of the largest alpha.
constexpr double kLeastAlphaRatio = 1e-4;

LearnedNetwork choose_by_information(Fitter& fitter, const LearnOptions& options);
LearnedNetwork choose_by_edge_count(Fitter& fitter, Index n_edges);

class Resampler;
LearnedNetwork choose_by_cross_validation(Fitter& fitter, Resampler& folds,
                                          const LearnOptions& options);
LearnedNetwork choose_by_stability(Fitter& fitter, Resampler& subsamples,
                                   const LearnOptions& options);

/// Sets at_end, if the choice is first or last and the graphs could go further that way.
void note_ends(LearnedNetwork& result, const Knowledge& knowledge);

}  // namespace graphopt::detail
