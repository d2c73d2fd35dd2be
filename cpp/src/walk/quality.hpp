// The test of an aggregate on which the multigrid's convergence rests (Napov and Notay, 2012).
#pragma once

#include "walk/laplacian.hpp"

namespace graphopt::detail {

/// Whether the edges inside a set of nodes bind it well enough for smoothing to even it out:
/// v'L v >= sum of degree_i (v_i - mean)^2 / kappa for every v, with L the set's own Laplacian.
///
/// One aggregate that fails, such as two clusters joined through a weak pixel, leaves an error that
/// the solver removes slowly and its stopping rule cannot see.
bool is_well_bound(const Laplacian& graph, const int* members, int count);

}  // namespace graphopt::detail
