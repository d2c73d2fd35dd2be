// The block penalty of Duchi, Gould and Koller (2008).
//
// Within a group, entries pay alpha_ij |P_ij| as usual. The block between two groups pays the sum
// of its alphas times its largest magnitude, so its dual ball is an l1 ball.
#pragma once

#include "precision/solvers/shared/penalties.hpp"

namespace graphopt::detail {

/// `groups` labels all the variables of the problem.
std::unique_ptr<ProxPenalty> block_penalty(const Component& component,
                                           const std::vector<int>& groups);

/// The exact components: a block vanishes between them because its S lies inside its ball.
std::vector<std::vector<int>> group_components(const Covariance& cov, const Penalty& penalty,
                                               const std::vector<int>& groups);

}  // namespace graphopt::detail
