#pragma once

#include "precision/joint/conditions.hpp"
#include "precision/solvers/shared/best_answer.hpp"

namespace graphopt::detail {

using BestJoint = BestAnswer<JointPrecision>;

/// `guess` is scaled, and may be empty. Returns false if the sweeps cannot start, or are too slow
/// because the problem is ill-conditioned.
bool sweep_jointly(const Conditions& problem, std::vector<SparseMatrix> guess, BestJoint& best,
                   Executor& executor);

/// An eigendecomposition for each condition and step, but it needs no feasible start.
void solve_jointly_by_admm(const Conditions& problem, BestJoint& best, Executor& executor);

}  // namespace graphopt::detail
