// Two methods that see the dual ball only through its vertices. The prox is z less its projection
// onto that ball.
#pragma once

#include <memory>

#include "prior/candidates.hpp"

namespace graphopt::detail {

/// Wolfe's (1976) algorithm, which keeps at most `most_vertices` at a time.
std::unique_ptr<ProxIteration> minimum_norm_point(const Candidates& candidates, int most_vertices);

std::unique_ptr<ProxIteration> subgradient_descent(const Candidates& candidates);

}  // namespace graphopt::detail
