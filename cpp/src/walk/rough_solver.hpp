// Solves many systems of one well-grounded Laplacian to a few digits, without a proof.
#pragma once

#include <optional>

#include "graphopt/base/matrix.hpp"
#include "walk/conjugate_gradients.hpp"
#include "walk/diagonal.hpp"

namespace graphopt::detail {

/// A column for each node, so that its systems lie together.
using NodeColumns = Matrix;

class RoughSolver {
 public:
  /// A solver of a Laplacian with the `same_edges` saves ordering them again.
  RoughSolver(const Laplacian& graph, Executor& executor, const RoughSolver* same_edges = nullptr);

  /// Replaces right-hand sides by solutions, leaving about this fraction of each residual. Returns
  /// whether it got there.
  bool solve(NodeColumns& values, double fraction);

 private:
  template <int Count, class Solve>
  bool solve_batch(NodeColumns& values, Index first, const Solve& solve);

  const Laplacian& graph_;
  Executor& executor_;
  // The first that exists is used.
  std::optional<Cholesky> direct_;
  std::optional<DiagonalSolver> diagonal_;
  std::optional<Multigrid> multigrid_;
};

}  // namespace graphopt::detail
