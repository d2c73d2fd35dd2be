// Which model of regulation a table bears out: a few regulators a gene, or a little of many.
#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

struct RegulationEvidence {
  double ridge;  ///< the penalty on correlations with the highest marginal likelihood
  /// Of the log marginal likelihood that both models gain together, the share that needs the dense
  /// one. Correlated regulators and hidden factors raise it.
  double dense_share;
};

/// From a sample of the rows and the genes. `freedom` is the rows' degrees of freedom.
RegulationEvidence weigh_models(const Matrix& columns, const std::vector<int>& regulators,
                                double freedom, Executor& executor);

}  // namespace graphopt::detail
