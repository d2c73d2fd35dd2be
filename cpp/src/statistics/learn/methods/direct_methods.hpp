// The methods that are no path over alpha. Each makes its own choices.
#pragma once

#include "base/executor.hpp"
#include "base/random.hpp"
#include "graphopt/statistics/learn_network.hpp"

namespace graphopt::detail {

LearnedNetwork learn_stepwise(const Correlations& source, const LearnOptions& options,
                              Executor& executor);
LearnedNetwork learn_by_isee(const Correlations& source, const LearnOptions& options,
                             Random& random, Executor& executor);
LearnedNetwork learn_with_latent_variables(const Correlations& source, const LearnOptions& options);

}  // namespace graphopt::detail
