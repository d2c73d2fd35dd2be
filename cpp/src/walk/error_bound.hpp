// A proven bound on the error of a solution.
//
// L is an M-matrix, so any u with L u >= |residual| bounds the error entry by entry. Here u is a
// multiple of one vector t with L t >= degree / 2, about the expected length of a walk. Behind weak
// edges t can reach 1e13, so the residual must be smaller than any double-precision solution's is.
// Solutions are therefore refined as a sum of two doubles, with residuals in extended precision.
#pragma once

#include "walk/lanes.hpp"
#include "walk/system_solver.hpp"

namespace graphopt::detail {

class ErrorBound {
 public:
  using Single = Lanes<1>;

  ErrorBound(const Laplacian& graph, SystemSolver& solver, int max_iter, Executor& executor);

  /// Improves x until the bound meets `goal` or stops falling, and returns the bound.
  double refine(const Buffer<double>& b, Buffer<double>& x, double goal);

 private:
  double reduce_residual(const Buffer<double>& b, Buffer<double>& x, double goal);
  double measure_residual(const Buffer<double>& b, const Buffer<double>& x);

  const Laplacian& graph_;
  SystemSolver& solver_;
  int max_iter_;
  Executor& executor_;
  Buffer<double> low_;  // what x cannot hold
  Buffer<Single> residual_;
  Buffer<Single> correction_;
  double longest_walk_ = kInfinity;
};

}  // namespace graphopt::detail
