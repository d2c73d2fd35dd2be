// Counts that are Poisson with the mean exp(depth_r + mu_j + sigma_j Z_rj) (Aitchison and Ho,
// 1989). A count's score is the posterior mean of its Z, given that count alone.
#pragma once

#include "data/models/model.hpp"

namespace graphopt::detail {

/// The counts must be whole and not negative, or NaN. The depths are estimated from them.
Scores score_counts(const MatrixView& counts, Executor& executor);

}  // namespace graphopt::detail
