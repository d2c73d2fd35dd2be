// Draws directed networks from their posterior, one pair at a time.
#pragma once

#include <cstdint>
#include <vector>

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// The model is only roughly right, so no number of rows counts for more than this (Miller and
/// Dunson, 2019). Without it, large tables make every small misfit a certain edge.
constexpr double kMostEvidence = 600;

constexpr int kMostRegulators = 12;  // of one gene

/// The share of a score that only orders the certain pairs, and the hopeless ones.
constexpr double kTieBreak = 1e-3;

struct RegulationPrior {
  static constexpr double kEffectVariance = 0.5;  // of a coefficient, over the noise's
  static constexpr double kUsualRegulators = 2;   // of a gene

  RegulationPrior(double given_rows, Index regulators)
      : rows(1 / (1 / given_rows + 1 / kMostEvidence)),
        ridge(1 / (kEffectVariance * rows)),
        chance(std::min(kUsualRegulators / static_cast<double>(regulators), 0.5)) {}

  double rows;    ///< that count
  double ridge;   ///< on the correlations
  double chance;  ///< of an edge
};

struct RegulationModel {
  const Matrix& correlations;
  double rows;
  const std::vector<bool>& is_regulator;
  std::vector<std::pair<int, int>> pairs;  ///< the only ones that may be joined
};

/// For each pair, the chances that the first regulates the second, and the second the first; and
/// then the two again, with the signs of the effects.
Eigen::Array4Xf sample_regulations(const RegulationModel& model, int sweeps, std::uint64_t seed,
                                   Executor& executor);

}  // namespace graphopt::detail
