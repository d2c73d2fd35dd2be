// Limited-memory BFGS within an orthant (after Andrew and Gao, 2007), for a smooth function of a
// sparse precision matrix plus an l1 penalty, on a growing set of entries.
//
// It starts each direction from X -> P X P, which inverts the Hessian of -logdet P.
#pragma once

#include <deque>

#include "base/executor.hpp"
#include "base/sparse_columns.hpp"

namespace graphopt::detail {

class OrthantModel {
 public:
  using Values = Eigen::ArrayXd;  ///< one for each entry

  /// An entry stays at zero until its slope is `reluctance` times the steepest in its row and
  /// column.
  OrthantModel(int size, std::size_t depth, double reluctance = 0)
      : size_(size), depth_(depth), reluctance_(reluctance) {}

  /// Give each pair once. It counts from the next move.
  void add(int row, int col, double penalty) {
    entries_.push_back({row, col, std::min(penalty, 1e100)});
  }
  const std::vector<SymmetricEntry>& entries() const { return entries_; }

  /// The gradient is the smooth part's. An `x` that is too short is padded with zeros.
  void move_to(Values x, Values gradient);
  void forget() { memory_.clear(); }

  const Values& x() const { return x_; }
  SparseMatrix matrix_of(const Values& x) const;

  /// The length of the least subgradient.
  double residual() const { return std::sqrt(dot(slope_, slope_)); }

  /// A careful direction is scaled diagonally, so that leaving the orthant cannot undo its descent.
  Values direction(const SparseMatrix& precision, bool is_careful, Executor& executor) const;

  /// x + step, held within the orthant.
  Values stepped(const Values& step) const;

  /// The objective's slope along the way to `next`: here, or there, given the gradient there.
  double promise(const Values& next) const { return dot(slope_, next - x_); }
  double slope_at(const Values& next, const Values& gradient) const {
    return promise(next) + dot(gradient - gradient_, next - x_);
  }

 private:
  double dot(const Values& a, const Values& b) const { return (copies_ * a * b).sum(); }
  Values scaled(const Values& values, const SparseMatrix& precision, Executor& executor) const;

  int size_;
  std::size_t depth_;
  double reluctance_;
  std::vector<SymmetricEntry> entries_;  // with their penalties
  Values x_, copies_, penalties_, gradient_, slope_, is_free_;
  std::deque<std::pair<Values, Values>>
      memory_;  // steps, and their changes of gradient, newest first
};

}  // namespace graphopt::detail
