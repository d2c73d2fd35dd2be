// Solves a problem one component at a time, and puts the answer together.
#pragma once

#include "precision/solvers/solvers.hpp"

namespace graphopt::detail {

struct SplitProblem {
  const Covariance& cov;
  Penalty penalty;
  const std::vector<std::vector<int>>& components;  ///< largest first
};

/// `guess` is in the original units and may be empty. `path` may be null; it learns this solution.
PrecisionResult solve_components(const SplitProblem& problem, const Solver& solver,
                                 const GlassoOptions& options, const SparseMatrix& guess,
                                 PathMemory* path, Executor& executor);

/// Runs solve(k, executor) for each component: large ones in turn with every thread, and small ones
/// side by side.
void for_each_component(const std::vector<std::vector<int>>& components, Executor& executor,
                        const std::function<void(Index, Executor&)>& solve);

/// Joins results for disjoint sets of variables into one.
PrecisionResult join_results(const std::vector<std::vector<int>>& components,
                             const std::vector<PrecisionResult>& parts, double tol);

/// It takes the solution's matrix and history.
PrecisionResult in_original_units(const Component& component, Solution& solution);

void check_options(const SolveOptions& options, Index size);

/// The caller's start made exactly symmetric and free of stored zeros, or an empty matrix.
SparseMatrix symmetric_init(const SolveOptions& options);

/// From `largest` down to `min_ratio` of it, evenly in the logarithm; just 0 if `largest` is.
std::vector<double> descending_alphas(double largest, int count, double min_ratio);

/// Checks the values, and sorts them largest first.
void prepare_alphas(std::vector<double>& alphas);

}  // namespace graphopt::detail
