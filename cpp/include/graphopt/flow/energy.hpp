// Minimises sums of unary and pairwise costs by minimum cuts.
#pragma once

#include <cstddef>

#include "graphopt/base/array_view.hpp"
#include "graphopt/base/control.hpp"
#include "graphopt/base/grid.hpp"
#include "graphopt/base/stop_reason.hpp"
#include "graphopt/flow/cut.hpp"

namespace graphopt {

/// A view of `count` pairs of nodes, the two of a pair together.
struct PairList {
  std::ptrdiff_t nodes = 0;
  std::ptrdiff_t count = 0;
  ArrayView<int> ends = {};
};

template <class Cost>
struct BinaryLabelling {
  std::vector<std::uint8_t> labels;  ///< of all minimisers, the one with the fewest ones
  FlowTotal<Cost> energy = 0;
};

/// The exact minimum, for std::int64_t or double costs. `unary` is nodes by 2, and `pairwise` is
/// pairs by 2 by 2. Every pair must be submodular: E(0,0) + E(1,1) <= E(0,1) + E(1,0). A cost of
/// +infinity forbids that choice.
template <class Cost>
BinaryLabelling<Cost> minimize_binary(const PairList& pairs, const ArrayView<Cost>& unary,
                                      const ArrayView<Cost>& pairwise, const Control& control = {},
                                      FlowSolver solver = FlowSolver::kAuto);

/// The same, with the type of the costs deduced from pointers.
template <class Cost>
BinaryLabelling<Cost> minimize_binary(const PairList& pairs, const Cost* unary,
                                      const Cost* pairwise, const Control& control = {},
                                      FlowSolver solver = FlowSolver::kAuto) {
  return minimize_binary(pairs, ArrayView<Cost>(unary), ArrayView<Cost>(pairwise), control, solver);
}

/// The energy is the sum of unary(i, x_i), and of weight_ij * pairwise(x_i, x_j) over the edges.
struct LabelCosts {
  int labels = 0;
  ArrayView<double> unary = {};     ///< nodes by labels; +infinity forbids a label
  ArrayView<double> pairwise = {};  ///< labels by labels; null means 1 for unequal labels
  ArrayView<int> unary_rows = {};   ///< if not null, node i reads this row of `unary`
};

/// The moves of Boykov, Veksler and Zabih (2001).
enum class Move {
  kExpansion,  ///< needs the triangle inequality
  kSwap,       ///< needs only V(a,a) + V(b,b) <= V(a,b) + V(b,a)
};

/// Paid once if any node has any of these labels (Delong et al., 2012).
struct UsageCost {
  std::vector<int> labels;
  double cost = 0;
};

struct MoveOptions {
  Move move = Move::kExpansion;
  /// Null starts from each node's cheapest label, or for swaps from those of message passing.
  ArrayView<int> init = {};
  int max_iter = 100;  ///< cycles through all moves
  Control control;
  FlowSolver solver = FlowSolver::kAuto;
  std::vector<UsageCost> usage_costs = {};  ///< added to the energy; for expansions only
};

struct Labelling {
  std::vector<int> labels;
  double energy = 0;
  int n_iter = 0;
  bool converged = true;  ///< no single move can lower the energy
  StopReason stop_reason = StopReason::kConverged;
};

/// On a grid, with an array of weights for each edge family.
Labelling minimize_by_moves(const Grid& grid, const ArrayViews<double>& weights,
                            const LabelCosts& costs, const MoveOptions& options = {});

/// On a graph, with a weight for each pair.
Labelling minimize_by_moves(const PairList& pairs, const ArrayView<double>& weights,
                            const LabelCosts& costs, const MoveOptions& options = {});

}  // namespace graphopt
