// A series beside its own past, with subjects' means and covariates removed from both.
#pragma once

#include "base/executor.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

struct LaggedTable {
  LaggedTable(const Observations& observations, int lags, Executor& executor);

  Index size() const { return present.cols(); }
  Index subjects() const { return length(starts) - 1; }

  std::vector<int> rows;    ///< of the observations, by subject and then in order
  std::vector<int> times;   ///< of those
  std::vector<int> starts;  ///< where each subject's begin, and then their number
  Matrix present;
  Matrix past;     ///< all variables at lag 1, then all at lag 2, and so on
  Vector shares;   ///< the part of each column's standard deviation that is left; it is now 1
  double freedom;  ///< of the rows
};

}  // namespace graphopt::detail
