// Limited-memory BFGS within an orthant (after Andrew and Gao, 2007), on a growing set of entries.
//
// It starts each direction from X -> P X P, which inverts the Hessian of -logdet P.
#pragma once

#include <deque>

#include "base/sparse_columns.hpp"
#include "precision/latent/latent_problem.hpp"

namespace graphopt::detail {

class OrthantDescent {
 public:
  /// `start` is the problem's latest point.
  OrthantDescent(LatentProblem& problem, LatentPoint start, Executor& executor);

  const LatentPoint& point() const { return point_; }

  /// The length of the least subgradient, in the units of a correlation.
  double residual() const { return std::sqrt(dot(slope_, slope_)); }

  /// Returns false if no step could be found.
  bool step();

  /// Moves to this P instead, if it is better. Returns whether it was.
  bool jump(const SparseMatrix& precision);

 private:
  using Values = Eigen::ArrayXd;  // one for each entry of the working set

  double dot(const Values& a, const Values& b) const { return (copies_ * a * b).sum(); }
  double accuracy() const;
  void move_to(LatentPoint point);
  void read_gradient();
  Values scaled(const Values& values, bool is_careful) const;
  Values direction(bool is_careful) const;
  bool search_along(const Values& direction);

  LatentProblem& problem_;
  Executor& executor_;
  LatentPoint point_;
  std::vector<SymmetricEntry> entries_;  // on or below the diagonal
  Eigen::Matrix<bool, Eigen::Dynamic, Eigen::Dynamic> is_listed_;
  Values x_, copies_, penalties_, gradient_, slope_, is_free_;
  std::deque<std::pair<Values, Values>> memory_;  // steps, and their changes of gradient
};

}  // namespace graphopt::detail
