// The two sources of a Dirichlet problem.
#pragma once

#include "graphopt/base/image.hpp"
#include "graphopt/base/matrix.hpp"
#include "walk/dirichlet.hpp"

namespace graphopt::detail {

Dirichlet image_system(const Image& image, const int* seeds, double beta, Executor& executor);
Dirichlet graph_system(const SparseMatrix& weights, const int* seeds, Executor& executor);

}  // namespace graphopt::detail
