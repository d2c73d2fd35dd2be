// Loops over a grid's edges.
#pragma once

#include <string>

#include "base/check.hpp"
#include "graphopt/base/grid.hpp"

namespace graphopt::detail {

/// One family's geometry.
struct Family {
  Family(const Grid& grid, int family);

  Index rows() const { return shape[2] == 0 ? 0 : shape[0] * shape[1]; }

  /// The pixel at which the first edge of a row of the family's array starts.
  Index first_tail(Index row) const {
    return (row / shape[1] * grid_shape[1] + row % shape[1]) * grid_shape[2] + lead;
  }

  /// Calls visit(edge, tail, head) for the edges in these rows of the family's array.
  template <class Visit>
  void for_edges(Index first_row, Index last_row, const Visit& visit) const {
    for (Index row = first_row; row < last_row; ++row) {
      const Index tail = first_tail(row);
      for (Index x = 0; x < shape[2]; ++x) visit(row * shape[2] + x, tail + x, tail + x + step);
    }
  }

  /// How many rows make a piece of work worth handing to a thread.
  Index grain() const { return 1 + 32768 / (1 + shape[2]); }

  Grid::Triple grid_shape;
  Grid::Triple offset;
  Grid::Triple shape;
  Index step = 0;  ///< head - tail
  Index lead = 0;  ///< tail - the edge's lowest corner
};

/// Calls visit(neighbour) for each of a pixel's. Whole passes are quicker by families.
template <class Visit>
void for_neighbours(const Grid& grid, int pixel, const Visit& visit) {
  const Grid::Triple& shape = grid.shape();
  const Grid::Triple at{pixel / shape[2] / shape[1], pixel / shape[2] % shape[1], pixel % shape[2]};
  for (int family = 0; family < grid.families(); ++family) {
    for (const int sign : {-1, 1}) {
      Index neighbour = 0;
      bool inside = true;
      for (int axis = 0; axis < 3; ++axis) {
        const Index place = at[axis] + sign * grid.offset(family)[axis];
        inside &= place >= 0 && place < shape[axis];
        neighbour = neighbour * shape[axis] + place;
      }
      if (inside) visit(static_cast<int>(neighbour));
    }
  }
}

/// "[2, 5]": the place of a row-major index in an array with these (trailing) axes.
std::string position_in(const Grid::Triple& shape, int axes, Index index);

/// Of `count` arrays of this shape, with `depth` values at each place.
template <class T>
void check_on_grid(std::string_view name, const ArrayView<T>& view, const Grid::Triple& shape,
                   Index depth = 1, Index count = 1) {
  check_length(name, view, count, shape[0], shape[1], shape[2], depth);
}

/// Of the arrays of `count` grids' edge families.
template <class T>
void check_lengths(const char* name, const ArrayViews<T>& arrays, const Grid& grid,
                   Index count = 1) {
  for (int k = 0; k < std::min<Index>(grid.families(), length(arrays)); ++k)
    check_on_grid(name, arrays[k], grid.family_shape(k), 1, count);
}

}  // namespace graphopt::detail
