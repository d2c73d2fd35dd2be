// Solves a problem one component at a time, and puts the answer together.
#pragma once

#include "precision/solvers.hpp"

namespace graphopt::detail {

struct SplitProblem {
  const Covariance& cov;
  Penalty penalty;
  const std::vector<std::vector<int>>& components;  ///< largest first
};

/// `guess` is in the original units and may be null. So may `path`, which learns this solution.
PrecisionResult solve_components(const SplitProblem& problem, const Solver& solver,
                                 const GlassoOptions& options, const SparseMatrix* guess,
                                 PathMemory* path, Executor& executor);

/// Runs solve(k, executor) for each component: large ones in turn with every thread, and small ones
/// side by side.
void for_each_component(const std::vector<std::vector<int>>& components, Executor& executor,
                        const std::function<void(Index, Executor&)>& solve);

/// Joins results for disjoint sets of variables into one.
PrecisionResult join_results(const std::vector<std::vector<int>>& components,
                             const std::vector<PrecisionResult>& parts, double tol);

void check_options(const GlassoOptions& options, Index size);

}  // namespace graphopt::detail
