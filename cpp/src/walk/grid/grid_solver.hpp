// The random walk on an image, by conjugate gradients on its black pixels.
//
// Smoothing is in single precision. Whatever must conserve flow is in double, and in differences.
#pragma once

#include "walk/grid/patches.hpp"
#include "walk/iteration.hpp"
#include "walk/multigrid.hpp"
#include "walk/tally.hpp"

namespace graphopt::detail {

class GridSolver {
 public:
  GridSolver(const PixelWeights& weights, const std::uint8_t* is_free, Executor& executor);

  /// For labels from 0 to `count` - 1. If it `may_give_up`, it does so at the first that stalls.
  Outcome solve(const int* seeds, int count, const Stopping& stopping, bool may_give_up,
                Tally& tally) const;

 private:
  Executor& executor_;
  Board board_;
  Patches patches_;
  Multigrid multigrid_;
};

}  // namespace graphopt::detail
