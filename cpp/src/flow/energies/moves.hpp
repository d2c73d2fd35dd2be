// Expansion and swap moves (Boykov, Veksler and Zabih, 2001), apart from the graph's layout.
#pragma once

#include <vector>

#include "base/executor.hpp"
#include "flow/energies/pair_term.hpp"
#include "graphopt/flow/energy.hpp"

namespace graphopt::detail {

/// Checked costs.
class Energy {
 public:
  Energy(const LabelCosts& costs, Index nodes, Move move);

  int labels() const { return costs_.labels; }
  double unary(Index node, int label) const { return row(node)[label]; }
  double pairwise(int a, int b) const {
    if (costs_.pairwise == nullptr) return a == b ? 0 : 1;
    return costs_.pairwise[Index{a} * costs_.labels + b];
  }

  std::vector<int> starting_labels(const int* init) const;

 private:
  const double* row(Index node) const {
    return costs_.unary +
           (costs_.unary_rows != nullptr ? costs_.unary_rows[node] : node) * costs_.labels;
  }

  LabelCosts costs_;
  Index nodes_;
};

/// One move: each node chooses between two labels, which may be the same.
struct Choice {
  int alpha;
  int beta;  ///< negative for an expansion

  int if_zero(int label) const { return beta >= 0 && label == alpha ? beta : label; }
  int if_one(int label) const { return beta < 0 || label == beta ? alpha : label; }

  /// What a node gains by choosing 1.
  double excess(const Energy& energy, Index node, int label) const {
    return energy.unary(node, if_zero(label)) - energy.unary(node, if_one(label));
  }

  /// For an edge of unit weight between nodes that now have labels a and b.
  PairTerm<double> term(const Energy& energy, int a, int b) const {
    return {energy.pairwise(if_zero(a), if_zero(b)), energy.pairwise(if_zero(a), if_one(b)),
            energy.pairwise(if_one(a), if_zero(b)), energy.pairwise(if_one(a), if_one(b))};
  }
};

/// A graph on which moves can be made.
class MoveGraph {
 public:
  virtual ~MoveGraph() = default;

  /// Writes the labels after the best move of this kind.
  virtual void propose(const Choice& choice, const std::vector<int>& labels,
                       std::vector<int>& proposal) = 0;

  virtual double energy_of(const std::vector<int>& labels) = 0;
};

/// Cycles through the moves until none lowers the energy.
Labelling cycle_moves(MoveGraph& graph, const Energy& energy, const MoveOptions& options,
                      Executor& executor);

void check_weights(const std::string& name, const double* weights, Index count);

}  // namespace graphopt::detail
