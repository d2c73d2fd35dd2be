// Solves one connected part of a field: exactly if that is within reach, and else with a bound.
#pragma once

#include "flow/fields/field.hpp"

namespace graphopt::detail {

/// `share` is the part's among all the nodes, and sets how much work it is worth. A part with two
/// labels must be one that roof duality left undecided. The energy is unset, and the bound does not
/// yet allow for rounding.
BoundedLabelling search_part(const Field& part, double share, const EnergyOptions& options,
                             Executor& executor);

}  // namespace graphopt::detail
