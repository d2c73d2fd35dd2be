#pragma once

#include "base/grid_walk.hpp"
#include "flow/capacity.hpp"

namespace graphopt::detail {

template <class Capacity>
void check_grid_array(const std::string& name, const Capacity* values, const Grid::Triple& shape,
                      int axes) {
  const Index bad = first_bad_capacity(values, shape[0] * shape[1] * shape[2]);
  if (bad >= 0) refuse_capacity(values[bad], name, position_in(shape, axes, bad));
}

template <class Capacity>
void check_families_present(const char* name, const Grid& grid,
                            const ArrayViews<Capacity>& arrays) {
  require(length(arrays) == grid.families(), name, " needs ", grid.families(),
          " arrays for this grid, but has ", arrays.size());
  for (int k = 0; k < grid.families(); ++k) {
    require(arrays[k] != nullptr || grid.family_size(k) == 0, name, "[", k, "] is null");
  }
}

template <class Capacity>
void check_family_values(const char* name, const Grid& grid, const ArrayViews<Capacity>& arrays) {
  for (int k = 0; k < length(arrays); ++k) {
    check_grid_array(message(name, "[", k, "]"), arrays[k].data(), grid.family_shape(k),
                     grid.axes());
  }
}

}  // namespace graphopt::detail
