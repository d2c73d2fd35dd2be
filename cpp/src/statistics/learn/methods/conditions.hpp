// The correlations of several conditions, where one alone may have too little to give its own.
#pragma once

#include "graphopt/statistics/two_penalties.hpp"

namespace graphopt::detail {

struct EstimatedConditions {
  std::vector<Correlations> correlations;
  Vector rows;  ///< that each likelihood counts, without any that were borrowed
};

EstimatedConditions estimate_conditions(const std::vector<Observations>& conditions,
                                        const JointOptions& options);

}  // namespace graphopt::detail
