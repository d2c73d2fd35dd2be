// Dual decomposition: each row takes its own sorted-l1 prox, and a multiplier for each pair pushes
// its two copies together. The multipliers follow accelerated gradient ascent, with restarts.
#pragma once

#include "base/executor.hpp"
#include "prior/candidates.hpp"

namespace graphopt::detail {

class DualDecomposition : public ProxIteration {
 public:
  /// `multipliers` has a value for each pair; zeros will do.
  DualDecomposition(const Candidates& candidates, Vector multipliers, Executor& executor);

  void step() override;
  Vector x() const override;
  Vector share() const override;

  /// The largest difference between the two copies of a pair.
  double disagreement() const { return disagreement_; }
  const Vector& multipliers() const { return solved_at_; }

 private:
  struct RowSpace {
    std::vector<std::pair<double, Index>> entries;  // a value and its half-edge
    std::vector<std::pair<double, int>> pools;      // a sum and a count
  };

  double input(Index half) const {
    return candidates_.target()[half >> 1] +
           static_cast<double>(2 * (half & 1) - 1) * solved_at_[half >> 1];
  }
  double copy(Index half) const { return copies_[places_[half]]; }
  void solve_row(Index node, RowSpace& space);

  const Candidates& candidates_;
  Executor& executor_;
  PerThread<RowSpace> spaces_;
  Vector anchor_;              // the multipliers after the last gradient step
  Vector next_;                // those plus momentum
  Vector solved_at_;           // where the rows were last solved
  Vector copies_;              // row by row, so that threads do not write beside each other
  std::vector<Index> places_;  // of each half-edge among the copies
  std::vector<Index> order_;   // of each row's half-edges, at the last step
  double momentum_ = 1;
  double disagreement_ = kInfinity;
};

}  // namespace graphopt::detail
