// The first coarse level of an image: patches of pixels that smoothing can even out.
#pragma once

#include "walk/grid/block_merger.hpp"
#include "walk/laplacian.hpp"

namespace graphopt::detail {

/// A range of black nodes that shares no patch with any other.
struct Slab {
  int begin, end;
  int first_patch, end_patch;
};

/// All that is known of the patches' pixels, of which little is kept after the set-up.
struct PatchMembers {
  PatchMembers(const Board& board, Executor& executor);

  /// Calls leave(place, number, weight, beyond) for each edge from a patch to a place beyond it,
  /// whose number is_wanted().
  template <class IsWanted, class Leave>
  void for_exits(const Board& board, int patch, const IsWanted& is_wanted,
                 const Leave& leave) const {
    for (int m = patches[patch].begin; m < patches[patch].end; ++m) {
      const int place = places[m], colour = place & 1, k = place >> 1;
      const Stencil& stencil = board.stencil(colour);
      const int* others = numbers[1 - colour].data();
      for (int arc = 0; arc < stencil.degree; ++arc) {
        const Index j = k + stencil.steps[arc];
        if (!is_wanted(others[j])) continue;
        const double weight = stencil.weights[arc][k];
        if (weight > 0) leave(place, others[j], weight, 2 * j + 1 - colour);
      }
    }
  }

  std::vector<Patch> patches;
  std::vector<Slab> slabs;
  Buffer<int> places;
  std::array<Field<int>, 2> numbers;   ///< one more than each node's patch; 0 if it has none
  std::array<Field<float>, 2> depths;  ///< as BlockMerger::find_depths() sets them
};

/// The coarse graph, with a node for each patch.
Laplacian patch_graph(const Board& board, const PatchMembers& members, Executor& executor);

}  // namespace graphopt::detail
