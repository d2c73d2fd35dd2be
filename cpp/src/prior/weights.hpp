#pragma once

#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// The first size - 1 weights, checked, and freed of any rise that is only rounding.
Vector checked_weights(const VectorView& weights, Eigen::Index size);

/// The sum of weights[k] times the k-th largest of these magnitudes, which it reorders.
double ranked_sum(std::vector<double>& magnitudes, const VectorView& weights);

/// Omega, for a symmetric matrix.
double sparse_degree_penalty(const SparseMatrix& x, const VectorView& weights);

}  // namespace graphopt::detail
