#pragma once

#include "graphopt/base/array_view.hpp"
#include "graphopt/base/control.hpp"
#include "graphopt/base/grid.hpp"
#include "graphopt/flow/cut.hpp"

namespace graphopt {

/// Views of a grid's capacities, laid out as Grid describes.
template <class Capacity>
struct GridCapacities {
  ArrayView<Capacity> source = {};
  ArrayView<Capacity> sink = {};
  ArrayViews<Capacity> edges = {};    ///< from x to x + offset, an array for each family
  ArrayViews<Capacity> reverse = {};  ///< from x + offset to x; empty means the same
};

template <class Capacity>
Cut<Capacity> grid_cut(const Grid& grid, const GridCapacities<Capacity>& capacities,
                       const Control& control = {}, FlowSolver solver = FlowSolver::kAuto);

template <class Capacity>
struct CutBatch {
  std::vector<FlowTotal<Capacity>> flows;
  std::vector<std::uint8_t> source_side;  ///< of one grid after another
};

/// Cuts `count` grids of one shape, spread over the threads. Each array holds the values of one
/// grid after another.
template <class Capacity>
CutBatch<Capacity> grid_cuts(const Grid& grid, std::ptrdiff_t count,
                             const GridCapacities<Capacity>& capacities,
                             const Control& control = {}, FlowSolver solver = FlowSolver::kAuto);

}  // namespace graphopt
