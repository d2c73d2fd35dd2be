// Scores for a column whose values say only which interval its Gaussian lies in.
#pragma once

#include <optional>

#include "data/columns.hpp"

namespace graphopt::detail {

/// The values that are present, in increasing order, unless there are more than `most`.
std::optional<std::vector<double>> distinct_values(const VectorView& column, Index most);

/// Each replaces a value by the Gaussian's mean given that value, and returns the Hermite
/// coefficients of the standardised scores. A constant column has none.
Vector score_ordinal(ColumnRef column);

/// Only the least value is censored.
Vector score_zero_inflated(ColumnRef column);

}  // namespace graphopt::detail
