// The latent model's quasi-Newton steps.
#pragma once

#include "precision/latent/latent_problem.hpp"
#include "precision/solvers/shared/orthant_model.hpp"

namespace graphopt::detail {

class OrthantDescent {
 public:
  /// `start` is the problem's latest point.
  OrthantDescent(LatentProblem& problem, LatentPoint start, Executor& executor);

  const LatentPoint& point() const { return point_; }

  /// In the units of a correlation.
  double residual() const { return model_.residual(); }

  /// Returns false if no step could be found.
  bool step();

  /// Moves to this P instead, if it is better. Returns whether it was.
  bool jump(const SparseMatrix& precision);

 private:
  /// Of the factors.
  double accuracy() const { return 0.02 * std::min(residual(), 1.0); }
  void move_to(LatentPoint point);
  bool search(bool is_careful);

  LatentProblem& problem_;
  Executor& executor_;
  LatentPoint point_;
  OrthantModel model_;
  Eigen::Matrix<bool, Eigen::Dynamic, Eigen::Dynamic> is_listed_;
};

}  // namespace graphopt::detail
