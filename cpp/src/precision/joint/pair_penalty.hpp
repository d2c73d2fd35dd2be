// What one pair of variables pays for its entries in all conditions.
#pragma once

#include <algorithm>
#include <vector>

#include "base/check.hpp"
#include "graphopt/precision/joint.hpp"

namespace graphopt::detail {

/// unit * (alpha |x|_1 + coupling tie(x)). It holds working memory, so keep one a thread.
class PairPenalty {
 public:
  PairPenalty(Tie tie, int conditions, double alpha, double coupling);

  /// The cap is beyond any pull, and spares the sums an infinity.
  double alpha(double unit) const { return std::min(unit * alpha_, 1e100); }
  double coupling(double unit) const { return std::min(unit * coupling_, 1e100); }
  Tie tie() const { return tie_; }

  /// Without the cap, so that breaking a constraint costs infinity.
  double value(const double* x, double unit) const;

  /// Whether `pull` leaves the pair at zero, which is to say that it lies in the dual ball.
  bool holds(const double* pull, double unit);

  /// Sets x to the minimiser of the penalty plus the sum of stiffness_k x_k^2 / 2 - pull_k x_k.
  void prox(const double* pull, const double* stiffness, double unit, double* x);

  /// On the face of x, where its zeros stay zero and its fused entries equal: the first condition
  /// that k is fused with, or k; the slope in entry k; and how far the face reaches along `step`.
  int fused_with(const double* x, int k) const;
  double slope(const double* x, int k, double unit) const;
  double reach(const double* x, const double* step) const;

  /// x += length * step, where entries that meet each other, or zero, do so exactly.
  void advance(double* x, const double* step, double length) const;

 private:
  /// The earlier conditions that k is tied to begin here.
  int first_tie(int k) const {
    return tie_ == Tie::kFusedAll ? 0 : tie_ == Tie::kFused ? std::max(k - 1, 0) : k;
  }

  void group_prox(const double* pull, const double* stiffness, double unit, double* x) const;
  int split_by_sign(double sign, double unit, int first);
  int move_cheapest_first(int first, int last, double strength);
  void settle(int first, int last, double strength, const double* stiffness, double* x);
  void part(int first, int middle, int last, double strength);

  Tie tie_;
  int count_;
  double alpha_, coupling_;
  std::vector<int> order_, spare_;  // of conditions; each undecided set is a stretch of it
  std::vector<double> force_, cost_, lead_;
  std::vector<char> side_;
};

}  // namespace graphopt::detail
