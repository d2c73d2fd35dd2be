#pragma once

#include "flow/parametric/variation/samples.hpp"

namespace graphopt::detail {

/// In linear time. capacities[i] is the weight between samples i and i + 1.
Denoised denoise_chain(const Samples& samples, const double* capacities, Executor& executor);

}  // namespace graphopt::detail
