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

/// Scores from 0 to 1, where entry (i, j) is for i regulating j. Without regulators it is for
/// either direction, and symmetric. The result is the only square array that is ever held.
///
/// A score is how often sampled networks hold the edge. In them each gene is a linear function of
/// a few others, and a gene that regulates many is likelier to regulate one more.
/// It needs complete rows, and chooses its own scales for them.
Matrix rank_edges(const Observations& observations, const RankOptions& options = {});
Matrix rank_edges(const MatrixView& data, const RankOptions& options = {});

}  // namespace graphopt
