#pragma once

#include "base/executor.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

/// Observations::correlations(), for a caller that knows best how much to hold. Tests also keep the
/// rows' scores, in its columns or its sampling model.
Correlations estimate_correlations(const Observations& observations, Index most_held,
                                   Executor& executor, bool keeps_scores = false);

/// The observation model's scores, less covariates, subjects and the past.
struct AdjustedScores {
  Matrix columns;  ///< centred, and of unit length unless nothing is left. A missing value is 0.
  double rows;     ///< less the degrees of freedom that were used
};
AdjustedScores adjusted_scores(const Observations& observations, Executor& executor);

/// Whether the correlations are just Pearson's, of the values as they stand.
bool is_plain_pearson(const ObservationOptions& options);

}  // namespace graphopt::detail
