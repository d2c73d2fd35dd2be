// The prox of Omega, reduced to the magnitudes of the pairs that may survive.
//
// In these terms it minimises sum_e (x_e - z_e)^2 + Omega(x) over x >= 0.
#pragma once

#include <vector>

#include "base/sparse_columns.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

class Candidates {
 public:
  struct Pair {
    int row;  ///< the larger index
    int col;
  };

  /// A pair provably stays zero if 2 |z| is at most the least weights
  /// that its two ends could pay, given how many candidates each has; dropping it raises those for
  /// others.
  static void drop_hopeless(std::vector<SymmetricEntry>& z, int nodes, const Vector& weights);

  /// All of these entries, which lie below the diagonal.
  Candidates(const std::vector<SymmetricEntry>& z, int nodes, Vector weights);

  /// Those of z's lower triangle that may survive.
  Candidates(const MatrixView& z, const Vector& weights);

  int nodes() const { return static_cast<int>(starts_.size()) - 1; }
  Index size() const { return length(pairs_); }
  const Vector& weights() const { return weights_; }
  const Vector& target() const { return target_; }
  const Pair& pair(Index e) const { return pairs_[e]; }

  /// Node i's half-edges are [begin(i), begin(i + 1)). Pair e has halves 2e, at its row, and 2e
  /// + 1.
  Index begin(Index node) const { return starts_[node]; }
  Index half(Index place) const { return halves_[place]; }

  double penalty(const Vector& x) const;
  double objective(const Vector& x) const { return (x - target_).squaredNorm() + penalty(x); }

  /// `share` must be a point of the dual ball, as each pair's mean of its two ends' weights.
  double lower_bound(const Vector& share) const { return share.dot(2 * target_ - share); }

  /// The vertex of the dual ball that is extreme for this order of the pairs.
  Vector greedy_vertex(const Vector& priority) const;

  /// z with the candidates' magnitudes set to `values`, and the other entries kept or zeroed.
  void expand(const MatrixView& z, const Vector& values, bool keep_others, Matrix& out) const;

 private:
  Vector weights_;
  std::vector<Pair> pairs_;
  Vector target_;
  std::vector<Index> starts_;
  std::vector<Index> halves_;
};

/// An iterative method for the prox. After each step, x() is its answer and share() its dual point.
class ProxIteration {
 public:
  virtual ~ProxIteration() = default;
  virtual void step() = 0;
  virtual Vector x() const = 0;
  virtual Vector share() const = 0;
};

}  // namespace graphopt::detail
