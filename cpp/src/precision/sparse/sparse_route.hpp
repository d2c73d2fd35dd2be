#pragma once

#include <optional>

#include "precision/solvers/shared/task.hpp"

namespace graphopt::detail {

/// The graphical lasso in memory that follows the edges. It gives up early, and is empty, if many
/// correlations are near alpha or the inverse does not decay. It tries harder as a `last_resort`.
std::optional<Solution> solve_sparsely(const Task& task, bool last_resort);

}  // namespace graphopt::detail
