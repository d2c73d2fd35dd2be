// How much each region looks like each label: a kernel density over colour and roughness.
#pragma once

#include "segment/regions.hpp"

namespace graphopt::detail {

class Appearance {
 public:
  Appearance() = default;
  explicit Appearance(const Regions& regions);

  /// Negative log-probabilities, with equal priors. Both matrices are regions by labels, and
  /// `samples` weighs each region as an example of each label.
  Matrix costs(const Matrix& samples) const;

  /// Regions by labels. It is 0 unless a label's strokes are all of one colour, and a region lies
  /// far outside that and much nearer to another label's.
  Matrix strangeness(const Matrix& strokes) const;

 private:
  // Each region's shares among a few hundred landmark regions, so that a fit costs two products.
  Eigen::MatrixXf shares_;
  Eigen::MatrixXf colours_;
  Eigen::VectorXf use_;  // of each landmark, by all regions
};

}  // namespace graphopt::detail
