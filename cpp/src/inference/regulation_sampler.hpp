// Draws directed networks from their posterior, one pair at a time.
#pragma once

#include <cstdint>
#include <vector>

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

struct RegulationModel {
  const Matrix& correlations;
  double rows;
  const std::vector<bool>& is_regulator;
  std::vector<std::pair<int, int>> pairs;  ///< the only ones that may be joined
};

/// For each pair, the chances that the first regulates the second, and the second the first.
Eigen::Array2Xf sample_regulations(const RegulationModel& model, int sweeps, std::uint64_t seed,
                                   Executor& executor);

}  // namespace graphopt::detail
