// Expansions when using a label has a cost (Delong, Osokin, Isack and Boykov, 2012).
#pragma once

#include "flow/fields/moves/moves.hpp"

namespace graphopt::detail {

Labelling minimize_with_usage_costs(const PairList& pairs, const double* weights,
                                    const Energy& energy, const MoveOptions& options,
                                    Executor& executor);

}  // namespace graphopt::detail
