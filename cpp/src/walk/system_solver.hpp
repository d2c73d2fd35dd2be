// One set-up for all the right-hand sides of a problem. It chooses a method, proves its answers,
// and moves on to a sturdier method when one goes badly.
#pragma once

#include <optional>

#include "graphopt/walk/random_walker.hpp"
#include "walk/conjugate_gradients.hpp"
#include "walk/diagonal.hpp"
#include "walk/error_bound.hpp"
#include "walk/reduction.hpp"

namespace graphopt::detail {

/// Whether a factor could be the quickest way to solve this many systems.
inline bool may_factorise(Index rows, int systems) {
  return rows <= 5000 || (systems >= 16 && rows <= 600000);
}

class SystemSolver {
 public:
  /// `is_grid` rules out the diagonal method without a look.
  SystemSolver(Laplacian graph, int systems, bool is_grid, const WalkOptions& options,
               Executor& executor);

  WalkSolver method() const;

  /// How far changes that were made to the weights can have moved a probability.
  double distortion() const { return distortion_; }

  /// Solves L x = b, where x lies in [0, 1]. A proof aims for `goal`, summed over the lanes.
  template <int Count>
  Outcome solve(const Lanes<Count>* b, Lanes<Count>* x, double goal);

 private:
  void start_multigrid();
  bool change_method();
  const ErrorBound& proof();

  template <class Value>
  Outcome solve_on_graph(const Value* b, Value* x, double goal);
  template <class Value>
  Outcome refine(const Value* b, Value* x, double goal, Outcome so_far);
  template <class Value>
  Outcome correct(Value* residual, Value* correction, const Stopping& stopping);

  Laplacian graph_;  // what is left after the reduction, if there is one
  const WalkOptions& options_;
  Executor& executor_;
  double range_;  // the largest weight over the smallest
  double distortion_ = 0;
  bool is_factor_stale_ = false;  // it is of the weights as given, and so cannot correct
  int setbacks_ = 0;              // of the multigrid
  std::optional<Reduction> reduction_;
  std::optional<ErrorBound> proof_;
  // Exactly one of these is in use.
  std::optional<DiagonalSolver> diagonal_;
  std::optional<Multigrid> multigrid_;
  std::optional<Cholesky> direct_;
};

}  // namespace graphopt::detail
