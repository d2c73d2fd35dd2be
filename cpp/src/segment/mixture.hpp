// Each class as a mixture of Gaussians, all of which share one covariance (Hastie and Tibshirani,
// 1996). Sharing it puts a boundary midway between two classes, where a blurred outline lies.
#pragma once

#include "base/check.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

class Mixture {
 public:
  static constexpr int kMostFeatures = 32, kMostComponents = 4;

  /// Each class has a column for each of its samples, and may have none. `floor` is added to each
  /// feature's variance.
  Mixture(const std::vector<Matrix>& samples, const Vector& floor,
          int most_components = kMostComponents);

  /// Each class's negative log-density, less the least.
  void costs(const float* features, float* out) const;

  /// The mean of the components, weighted by their probabilities for these features. Returns the
  /// squared Mahalanobis distance from the nearest.
  double expect(const float* features, Vector& mean) const;

  /// The share of a class's samples that seem to be of another, on average over the classes.
  double error_on(const std::vector<Matrix>& samples) const;

 private:
  using Point = Eigen::Matrix<float, Eigen::Dynamic, 1, 0, kMostFeatures, 1>;

  void start(const std::vector<Matrix>& samples, int most_components);
  void step(const std::vector<Matrix>& samples, const Vector& floor);
  void whiten(const Matrix& covariance);
  Point whitened(const float* features) const;

  std::vector<Index> starts_{0};  // of each class's components
  Matrix means_;
  Eigen::MatrixXf whitener_, centres_;
  Eigen::VectorXf log_weights_;
};

}  // namespace graphopt::detail
