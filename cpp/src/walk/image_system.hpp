// The Dirichlet problem of an image.
#pragma once

#include "graphopt/base/image.hpp"
#include "walk/dirichlet.hpp"

namespace graphopt::detail {

Dirichlet image_system(const Image& image, const int* seeds, double beta, Executor& executor);

}  // namespace graphopt::detail
