// Swaps change two labels at a time, and stop at poor local minima. Message passing weighs all the
// labels at once, so its labelling is a far better start than each node's cheapest label.
#pragma once

#include "flow/fields/field.hpp"

namespace graphopt::detail {

bool starts_from_messages(const MoveOptions& options, const LabelCosts& costs, Index edges);

Labels labels_by_messages(const RandomField& given, Executor& executor);

}  // namespace graphopt::detail
