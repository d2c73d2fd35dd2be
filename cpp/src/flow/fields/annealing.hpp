// Proposals for fields that are too frustrated for messages and plain moves.
#pragma once

#include <functional>

#include "flow/fields/fusion.hpp"

namespace graphopt::detail {

/// Fuses runs of simulated annealing, and moves that hold a random part of the nodes fixed (Rother
/// et al., 2007), until many in a row gain nothing, or is_done(). A run looks at about `work`
/// costs, or fewer in a small field.
void improve_at_random(const Field& field, const Incidence& incidence, Fusion& fusion, double work,
                       std::uint64_t seed, const std::function<bool()>& is_done,
                       Executor& executor);

}  // namespace graphopt::detail
