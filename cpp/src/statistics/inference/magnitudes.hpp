#pragma once

#include "base/check.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Of a network's weights, without the diagonal or zeros, and with the largest scaled to `1`.
struct Magnitudes {
  explicit Magnitudes(const SparseMatrix& weights) : values(weights.cwiseAbs()) {
    require(weights.rows() == weights.cols(), "the weights must be a square matrix");
    values.prune([](Index i, Index j, double value) { return i != j && value != 0; });
    require(values.coeffs().allFinite(), "the weights must be finite");
    if (values.nonZeros() == 0) return;
    largest = values.coeffs().maxCoeff();
    values /= largest;
    require((values - SparseMatrix(values.transpose())).norm() < 1e-8,
            "the weights must be symmetric");
  }

  SparseMatrix values;
  double largest = 1;
};

}  // namespace graphopt::detail
