#pragma once

#include <functional>

#include "precision/latent/latent_problem.hpp"

namespace graphopt::detail {

/// The Newton system has p^4 / 4 entries.
constexpr int kLargestForBarrier = 110;

/// Follows the dual's central path, whose length does not depend on conditioning. It shows each
/// point to visit(P, Z) until that returns false. It needs a semidefinite S to start from.
void follow_central_path(const LatentProblem& problem,
                         const std::function<bool(const SparseMatrix&, const Matrix&)>& visit,
                         Executor& executor);

}  // namespace graphopt::detail
