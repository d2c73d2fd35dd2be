// The proven error bound of an image, in memory that grows with its patches and not its pixels.
//
// Each pixel's residual goes to the hub of its patch, and from there along a spanning tree of the
// patches. All the paths in one patch, and its way out, count as one edge of shells.hpp: their
// drops add up, and so do the square roots of their energies.
#pragma once

#include "walk/grid/patches.hpp"
#include "walk/shells.hpp"

namespace graphopt::detail {

class GridBound {
 public:
  /// It takes the black depths from `members`.
  GridBound(const Board& board, PatchMembers& members, const Laplacian& graph, Executor& executor);

  /// For the black residual and its `sizes`, as StencilKernels::exact_inflow() finds them. Without
  /// those, its rounding is not allowed for.
  ProvenError measure(const std::vector<Slab>& slabs, const Field<int>& numbers,
                      const Field<double>& residual, const float* sizes, Executor& executor) const;

 private:
  /// A patch's path to its parent's hub. Lengths are square roots of resistances.
  struct Link {
    int number, parent;  // one more than the patches'; 0 is the ground
    float out, in;       // up to the parent's rim, and from there on
    Shells::Number shell;
  };

  Field<float> lengths_;  // of each black node's path to its hub
  Buffer<Link> links_;    // parents first
  Shells shells_;
};

}  // namespace graphopt::detail
