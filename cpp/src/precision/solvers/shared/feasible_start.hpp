#pragma once

#include "precision/problem/problem.hpp"

namespace graphopt::detail {

/// A positive definite W inside the box. One exists exactly when the problem has a solution, so
/// this throws Unbounded if there is none.
Matrix feasible_start(const Component& component, Executor& executor);

/// Moves w in a straight line toward S until it is inside the box. Returns the fraction of its
/// distance from S that is left.
double shrink_into_box(const Component& component, Matrix& w);

}  // namespace graphopt::detail
