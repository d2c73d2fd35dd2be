#pragma once

#include "base/executor.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

/// Observations::correlations(), for a caller that knows best how much to hold.
Correlations estimate_correlations(const Observations& observations, Index most_held,
                                   Executor& executor);

/// The same, with the rows' scores in its columns or its sampling model, as tests need them.
Correlations estimate_with_scores(const Observations& observations, Executor& executor);

/// Whether the correlations are just Pearson's, of the values as they stand.
bool is_plain_pearson(const ObservationOptions& options);

}  // namespace graphopt::detail
