// Learns from held-out seeds how far to trust two kinds of score, and how large the classes are.
#pragma once

#include <array>
#include <vector>

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Each is classes by nodes: the scores from the seeds alone, and those after self-training.
using Evidence = std::array<Matrix, 2>;

/// Self-training piles up scores in small closed clusters, where they are no likelier to be right.
/// So all but the weakest nodes' scores are brought to one length, and the held-out ones' alike.
void level_peaks(Matrix& scores, Matrix& held_out);

/// A multinomial logistic model, with a positive weight for each kind and an offset for each class.
class Calibration {
 public:
  /// `truth` has each held-out node's class, from 0.
  Calibration(Evidence held_out, const std::vector<int>& truth, Executor& executor);

  /// Up to a constant at each node. Adding the classes' log shares gives their log-odds.
  Matrix log_likelihoods(const Evidence& evidence) const;

  /// The share of the weight that the second kind has earned.
  double second_share() const { return parameters_[1] / parameters_.head<2>().sum(); }

 private:
  std::array<double, 2> units_;
  Vector parameters_;  // the two weights, and then the offsets
};

struct ClassShares {
  Vector shares;
  bool is_from_seeds;  ///< since they could be a random sample; if not, from the nodes
};

/// From each class's count of seeds, and the unlabelled nodes' log-likelihoods.
ClassShares class_shares(const Vector& counts, const Matrix& log_likelihoods);

}  // namespace graphopt::detail
