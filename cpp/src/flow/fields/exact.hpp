// Two kinds of field whose minimum can be found exactly. Each returns nothing for any other.
#pragma once

#include <optional>

#include "flow/fields/field.hpp"

namespace graphopt::detail {

/// If there are very few labellings.
std::optional<Labels> minimize_by_enumeration(const Field& field);

/// If every table is submodular in the order of the labels, as a convex function of their
/// difference is, and the graph fits in memory.
std::optional<Labels> minimize_by_layers(const Field& field, Executor& executor);

}  // namespace graphopt::detail
