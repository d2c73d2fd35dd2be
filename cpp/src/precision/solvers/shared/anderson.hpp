#pragma once

#include <deque>

#include "base/dense.hpp"

namespace graphopt::detail {

/// Speeds up a fixed-point iteration by mixing its last few results (Anderson, 1965). The vectors
/// may grow: earlier ones are taken to have had the new entries' present values.
class Anderson {
 public:
  explicit Anderson(std::size_t depth) : depth_(depth) {}

  void forget() { past_.clear(); }

  /// The next point, after the map moved one by `residual` to `result`.
  Vector next(const Vector& result, const Vector& residual) {
    const Index count = length(past_);
    Matrix results = Matrix::Zero(result.size(), count), residuals = results;
    for (Index k = 0; k < count; ++k) {
      const Index known = past_[k].first.size();
      results.col(k).head(known) = result.head(known) - past_[k].first;
      residuals.col(k).head(known) = residual.head(known) - past_[k].second;
    }
    past_.emplace_front(result, residual);
    if (past_.size() > depth_) past_.pop_back();
    Matrix gram = residuals.transpose().lazyProduct(residuals);
    gram.diagonal() *= 1 + 1e-4;  // the map is noisy, so a nearly singular fit would be wild
    if (count == 0 || invert(gram) == -kInfinity) return result;
    return result - results * (gram * (residuals.transpose() * residual));
  }

 private:
  std::size_t depth_;
  std::deque<std::pair<Vector, Vector>> past_;
};

}  // namespace graphopt::detail
