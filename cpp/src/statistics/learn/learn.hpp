#pragma once

#include "base/random.hpp"
#include "graphopt/statistics/learn_network.hpp"

namespace graphopt::detail {

/// learn_network(), as a step of a call that has its own generator.
LearnedNetwork learn(const Observations& observations, LearnOptions options, Random& random);

}  // namespace graphopt::detail
