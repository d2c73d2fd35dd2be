// Chooses the edges of an undirected graph from a symmetric matrix of scores.
#pragma once

#include <array>
#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"
#include "graphopt/flow/cut.hpp"

namespace graphopt {

using NodePair = std::array<int, 2>;

/// Two edges pay `price` if one is kept and the other is not.
struct Coupling {
  NodePair first;
  NodePair second;
  double price;
};

struct SelectionOptions {
  bool absolute = false;  ///< judge scores by their magnitude
  std::vector<Coupling> couplings;
  Control control;
  FlowSolver solver = FlowSolver::kAuto;
};

/// Maximises the sum over kept edges of score - threshold, less the couplings' prices, exactly.
/// `threshold` is 1 by 1, or symmetric and as large as `scores`. A tie drops the edge.
std::vector<NodePair> select_edges(const MatrixView& scores, const MatrixView& threshold,
                                   const SelectionOptions& options = {});

/// For each pair, the threshold below which select_edges() keeps it. That is its own score, unless
/// a coupling names it. The diagonal is -infinity.
Matrix edge_thresholds(const MatrixView& scores, const SelectionOptions& options = {});

/// The `count` edges with the best scores. A tie keeps the edge whose nodes come first.
std::vector<NodePair> select_best_edges(const MatrixView& scores, Eigen::Index count,
                                        bool absolute = false);

}  // namespace graphopt
