// One set-up, direct or multigrid, for all the right-hand sides of a problem.
#pragma once

#include "graphopt/walk/random_walker.hpp"
#include "walk/conjugate_gradients.hpp"
#include "walk/reduction.hpp"

namespace graphopt::detail {

class SystemSolver {
 public:
  /// `range` is the largest weight over the smallest.
  SystemSolver(const Laplacian& graph, int systems, double range, WalkSolver choice,
               Executor& executor);

  /// Builds the multigrid levels. The graph may be released first unless needs_graph().
  void finish_set_up();

  bool is_direct() const { return direct_.has_value(); }
  bool needs_graph() const { return !direct_ && !reduction_; }

  /// Solves L x = b, and uses b up.
  template <class Value>
  Outcome solve(Value* b, Value* x, const Stopping& stopping) {
    executor_.poll();
    if (direct_) {
      direct_->solve(b, x);
      return {};
    }
    if (!reduction_) return conjugate_gradients(*multigrid_, b, x, stopping, executor_);
    Buffer<Value> reduced_b(reduction_->graph().size);
    Buffer<Value> reduced_x(reduction_->graph().size);
    reduction_->reduce(b, reduced_b.data());
    const Outcome outcome =
        conjugate_gradients(*multigrid_, reduced_b.data(), reduced_x.data(), stopping, executor_);
    reduction_->expand(b, reduced_x.data(), x, executor_);
    return outcome;
  }

 private:
  const Laplacian& graph_;
  Executor& executor_;
  std::optional<Cholesky> direct_;
  std::optional<Reduction> reduction_;
  std::unique_ptr<Multigrid> multigrid_;
};

/// Beyond this range of weights, rounding can hide an error from conjugate gradients.
constexpr double kWidestIterativeRange = 1e13;

}  // namespace graphopt::detail
