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

/// A square image of smooth blobs around 0.3 and 0.7, with noise.
inline std::vector<double> noisy_pattern(int side) {
  std::mt19937 random(0);
  std::normal_distribution<double> noise(0, 0.1);
  std::vector<double> image;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      image.push_back(0.5 + 0.2 * std::tanh(5 * std::sin(x / 23.0) * std::sin(y / 31.0)) +
                      noise(random));
    }
  }
  return image;
}
