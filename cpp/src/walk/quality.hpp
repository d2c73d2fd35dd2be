// The test of an aggregate on which the multigrid's convergence rests (Napov and Notay, 2012).
//
// A set of nodes is well bound if smoothing can even it out: v'L v >= the sum of
// degree_i (v_i - mean)^2 / kappa for every v, with L the set's own Laplacian. One aggregate that
// fails, such as two clusters joined through a weak pixel, leaves an error that the solver removes
// slowly and its estimate cannot see.
#pragma once

#include "walk/laplacian.hpp"

namespace graphopt::detail {

class Quality {
 public:
  /// Larger sets fail is_well_bound(), and must be tested around a hub.
  static constexpr int kLargest = 32;

  static constexpr int kLeastKappa = 12;

  /// `looseness` multiplies kappa.
  Quality(const Laplacian& graph, double looseness) : graph_(graph), looseness_(looseness) {}

  bool is_well_bound(const int* members, int count) const { return passes(members, count, -1); }

  /// With the hub's value in place of the mean, which is stricter. Sets that each pass with the
  /// same hub pass together. The hub itself may be among the members.
  bool is_bound_to(int hub, const int* members, int count) const {
    return passes(members, count, hub);
  }

 private:
  bool passes(const int* members, int count, int hub) const;

  const Laplacian& graph_;
  double looseness_;
};

}  // namespace graphopt::detail
