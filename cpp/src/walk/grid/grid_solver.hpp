// The random walk on an image, by conjugate gradients on its black pixels.
//
// Smoothing is in single precision. Whatever must conserve flow is in double, and in differences.
#pragma once

#include "walk/grid/grid_bound.hpp"
#include "walk/iteration.hpp"
#include "walk/multigrid.hpp"
#include "walk/tally.hpp"

namespace graphopt::detail {

/// What all the labels share.
struct GridLevels {
  GridLevels(const Board& board, PatchMembers members, Executor& executor);

  Laplacian graph;  ///< of the patches
  GridBound bound;
  std::vector<Slab> slabs;
  Field<int> numbers;  ///< one more than each black node's patch; 0 if it is not free
};

class GridSolver {
 public:
  GridSolver(const PixelWeights& weights, const std::uint8_t* is_free, Executor& executor);

  /// For labels from 0 to `count` - 1, until their proven errors add up to `goal`. If it
  /// `may_give_up`, it does so at the first that stalls or meets its rounding.
  Outcome solve(const int* seeds, int count, double goal, int max_iter, bool may_give_up,
                Tally& tally) const;

 private:
  Executor& executor_;
  Board board_;
  GridLevels levels_;
  Multigrid multigrid_;
};

}  // namespace graphopt::detail
