// A ranking of all pairs of genes, by how likely one is to regulate the other.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt {

struct RankOptions {
  /// The only columns that edges may leave. With them, the scores have a direction.
  std::optional<std::vector<int>> regulators;
  std::uint64_t seed = 0;
  Control control;
};

struct EdgeRanking {
  /// From 0 to 1, where entry (i, j) is for i regulating j. Without regulators it is for either
  /// direction, and symmetric.
  Matrix scores;
  Eigen::Matrix<std::int8_t, Eigen::Dynamic, Eigen::Dynamic> signs;  ///< 1 activates, -1 represses
  double dense_weight = 0;  ///< the ridge regressions' share of each score
};

/// A score is an edge's posterior probability under two models, weighted by their evidence. In one,
/// each gene is a linear function of a few others, and a gene that regulates many is likelier to
/// regulate one more. In the other it follows all regulators a little, as in a ridge regression.
///
/// It needs complete rows. Under kPearson it chooses its own scales for them. The result holds the
/// only square arrays that are ever made.
EdgeRanking rank_regulations(const Observations& observations, const RankOptions& options = {});

/// The scores alone.
Matrix rank_edges(const Observations& observations, const RankOptions& options = {});

}  // namespace graphopt
