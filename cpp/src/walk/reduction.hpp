// Exact elimination of an independent set of nodes with at most six neighbours.
//
// On a grid that is every other pixel. What remains has half the nodes and is better conditioned.
// It is also renumbered if neighbours lie far apart, which would slow both smoothing and memory.
#pragma once

#include <optional>

#include "walk/laplacian.hpp"

namespace graphopt::detail {

class Reduction {
 public:
  /// Replaces the graph by what remains of it, unless that would gain too little.
  static std::optional<Reduction> apply(Laplacian& graph, bool may_eliminate, Executor& executor);

  template <class Value>
  void reduce(const Value* b, Value* reduced) const {
    for (Index k = 0; k < kept_.size(); ++k) reduced[k] = b[kept_[k]];
    for (const Star& star : stars_) {
      for (int k = 0; k < star.count; ++k)
        reduced[star.neighbours[k]] += b[star.node] * star.shares[k];
    }
  }

  /// An eliminated node is an average of its neighbours, so this magnifies no error.
  template <class Value>
  void expand(const Value* b, const Value* reduced, Value* x, Executor& executor) const {
    executor.for_ranges(kept_.size(), 1 << 15, [&](Index begin, Index end, int /*thread*/) {
      for (Index k = begin; k < end; ++k) x[kept_[k]] = reduced[k];
    });
    executor.for_ranges(stars_.size(), 1 << 15, [&](Index begin, Index end, int /*thread*/) {
      for (Index s = begin; s < end; ++s) {
        const Star& star = stars_[s];
        Value sum = b[star.node] * star.inverse_degree;
        for (int k = 0; k < star.count; ++k) sum += reduced[star.neighbours[k]] * star.shares[k];
        x[star.node] = sum;
      }
    });
  }

 private:
  static constexpr int kMostNeighbours = 6;

  struct Star {
    int node;
    int count;
    int neighbours[kMostNeighbours];  // in the reduced numbering
    double shares[kMostNeighbours];   // weight / degree
    double inverse_degree;
  };

  Buffer<int> kept_;
  Buffer<Star> stars_;
};

}  // namespace graphopt::detail
