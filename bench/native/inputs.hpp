// Seeded synthetic inputs.
#pragma once

#include <random>

#include "graphopt/base/matrix.hpp"

/// Standardised columns in modules of 25 that share a factor.
inline graphopt::Matrix modular_data(Eigen::Index rows, Eigen::Index cols) {
  std::mt19937 random(0);
  std::normal_distribution<double> normal;
  const auto draw = [&] { return normal(random); };
  graphopt::Matrix data = graphopt::Matrix::NullaryExpr(rows, cols, draw);
  const graphopt::Matrix factors = graphopt::Matrix::NullaryExpr(rows, cols / 25 + 1, draw);
  for (Eigen::Index j = 0; j < cols; ++j) data.col(j) += factors.col(j / 25);
  data.colwise().normalize();
  return data;
}

inline graphopt::Matrix modular_correlation(Eigen::Index size) {
  const graphopt::Matrix data = modular_data(200, size);
  return data.transpose() * data;
}
