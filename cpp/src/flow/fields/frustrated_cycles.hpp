// Finds cycles whose edges cannot all have their way (Sontag, Choe and Li, 2012).
//
// Each node is asked whether it has one of its likeliest labels. An edge then wants two such
// answers to agree or to differ, by some margin. A cycle is frustrated if an odd number differ, and
// the bound can rise by the least of its margins.
#pragma once

#include "flow/fields/field.hpp"

namespace graphopt::detail {

/// The nodes of up to `most` short cycles, the most frustrated first. Each pair has a table.
std::vector<std::vector<int>> frustrated_cycles(const PairList& pairs, int labels,
                                                const double* tables, Index most,
                                                Executor& executor);

}  // namespace graphopt::detail
