// The first coarse level of an image: patches of pixels that smoothing can even out.
#pragma once

#include "walk/grid/board.hpp"
#include "walk/laplacian.hpp"

namespace graphopt::detail {

struct Patches {
  Patches(const Board& board, Executor& executor);

  /// A range of black nodes that shares no patch with any other.
  struct Slab {
    int begin, end;
    int first_patch, end_patch;
  };

  std::vector<Slab> slabs;
  Field<int> of;  ///< one more than each black node's patch; 0 if it is not free
  Laplacian graph;
};

}  // namespace graphopt::detail
