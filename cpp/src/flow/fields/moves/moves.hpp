// Expansion and swap moves (Boykov, Veksler and Zabih, 2001), apart from the graph's layout.
#pragma once

#include <cmath>
#include <vector>

#include "base/executor.hpp"
#include "flow/fields/pair_term.hpp"
#include "graphopt/flow/energy.hpp"

namespace graphopt::detail {

constexpr double kLargestCost = 1e140;  // so that a weight times a cost cannot overflow

/// `place` ends with a verb.
[[noreturn]] void refuse_cost(const std::string& place, double cost);

struct Choice;

/// Checked costs.
class Energy {
 public:
  Energy(const LabelCosts& costs, Index nodes, Move move);

  int labels() const { return costs_.labels; }
  Index nodes() const { return nodes_; }
  double unary(Index node, int label) const { return row(node)[label]; }
  double pairwise(int a, int b) const {
    if (costs_.pairwise == nullptr) return a == b ? 0 : 1;
    return costs_.pairwise[Index{a} * costs_.labels + b];
  }

  /// The largest magnitude of a pair's cost.
  double largest_pairwise() const;

  std::vector<int> starting_labels(const int* init) const;
  std::vector<Choice> cycle(Move move) const;

 private:
  const double* row(Index node) const {
    return costs_.unary +
           (costs_.unary_rows != nullptr ? costs_.unary_rows[node] : node) * costs_.labels;
  }

  LabelCosts costs_;
  Index nodes_;
  std::vector<double> totals_;  // of each label's finite costs
};

/// One move: each node chooses between two labels, which may be the same.
struct Choice {
  int alpha;
  int beta;  ///< negative for an expansion

  int if_zero(int label) const { return beta >= 0 && label == alpha ? beta : label; }
  int if_one(int label) const { return beta < 0 || label == beta ? alpha : label; }

  /// For an edge of unit weight between nodes that now have labels a and b.
  PairRange<double> range(const Energy& energy, int a, int b) const {
    return {energy.pairwise(if_zero(a), if_zero(b)), energy.pairwise(if_zero(a), if_one(b)),
            energy.pairwise(if_one(a), if_zero(b)), energy.pairwise(if_one(a), if_one(b))};
  }
};

/// Every move of this kind, once.
std::vector<Choice> all_moves(int labels, Move move);

/// A sum of costs, and the sum of their magnitudes, which bounds its rounding.
struct CostSum {
  double value = 0;
  double size = 0;

  void add(double cost) { *this += {cost, std::abs(cost)}; }
  void operator+=(const CostSum& other) {
    value += other.value;
    size += other.size;
  }
  bool is_gain() const { return value < -1e-14 * size; }
};

/// Labels, and a graph on which to move them.
class MoveGraph {
 public:
  virtual ~MoveGraph() = default;

  /// Makes the best move of this kind, and returns whether that lowered the energy.
  virtual bool improve(const Choice& choice) = 0;

  /// Drops what it kept between moves, and returns true, if rounding in that could hide a gain.
  virtual bool forget_if_inexact() { return false; }

  virtual double energy() = 0;
  virtual std::vector<int> labels() const = 0;
};

/// Cycles through the moves until none lowers the energy.
Labelling cycle_moves(MoveGraph& graph, const std::vector<Choice>& cycle, int max_iter,
                      Executor& executor);

inline std::pair<int, int> ends_of(const PairList& pairs, Index k) {
  return {pairs.ends[2 * k], pairs.ends[2 * k + 1]};
}

void check_weights(const std::string& name, const double* weights, Index count);

}  // namespace graphopt::detail
