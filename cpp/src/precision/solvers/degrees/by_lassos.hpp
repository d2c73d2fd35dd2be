#pragma once

#include <optional>

#include "precision/solvers/shared/task.hpp"

namespace graphopt::detail {

/// The scale-free prior, by sweeps of a graphical lasso whose weights change between them. The
/// component's penalty must be weights[0]. Empty if the problem is too ill-conditioned for that.
std::optional<Solution> solve_prior_by_lassos(const Task& task, const Vector& weights);

}  // namespace graphopt::detail
