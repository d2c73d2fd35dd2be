#include "graphopt/base/grid.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/grid_walk.hpp"

namespace graphopt {

Grid::Grid(const std::vector<std::ptrdiff_t>& shape, int neighbours)
    : axes_(static_cast<int>(shape.size())) {
  using namespace detail;
  require(axes_ >= 1 && axes_ <= 3, "a grid needs 1, 2 or 3 axes, but this has ", axes_);
  Index pixels = 1;
  for (const Index extent : shape) {
    require(extent >= 0, "an axis cannot have length ", extent);
    pixels = checked_int(pixels * checked_int(extent, "pixels"), "pixels");
  }
  std::copy_backward(shape.begin(), shape.end(), shape_.end());

  const int most = axes_ == 1 ? 2 : axes_ == 2 ? 8 : 26;
  require(neighbours == 0 || neighbours == 2 * axes_ || neighbours == most, "neighbours must be ",
          2 * axes_, " or ", most, " in ", axes_, "-D, but is ", neighbours);
  for (int axis = 3 - axes_; axis < 3; ++axis) offsets_.emplace_back()[axis] = 1;
  // Counting in base 3 from the centre upward gives the offsets whose first step is positive.
  for (int code = 14; neighbours == most && code < 14 + most / 2; ++code) {
    const Triple offset{code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1};
    if (std::count(offset.begin(), offset.end(), 0) < 2) offsets_.push_back(offset);
  }
}

Grid Grid::with_offsets(const std::vector<std::ptrdiff_t>& shape,
                        const std::vector<std::vector<std::ptrdiff_t>>& offsets) {
  using namespace detail;
  Grid grid(shape);
  grid.offsets_.assign(offsets.size(), {});
  for (Index k = 0; k < length(offsets); ++k) {
    require(offsets[k].size() == shape.size(), "offsets[", k, "] needs a step for each of the ",
            shape.size(), " axes, but has ", offsets[k].size());
    Triple& offset = grid.offsets_[k];
    std::copy_backward(offsets[k].begin(), offsets[k].end(), offset.end());
    require(offset != Triple{}, "offsets[", k, "] is zero, which joins each pixel to itself");
    for (const Index step : offset) {
      require(std::abs(static_cast<double>(step)) < 0x1p30, "offsets[", k, "] holds ", step,
              ", which is too long a step");
    }
  }
  return grid;
}

Grid::Triple Grid::family_shape(int family) const {
  Triple shape{};
  for (int axis = 0; axis < 3; ++axis) {
    shape[axis] = std::max<std::ptrdiff_t>(shape_[axis] - std::abs(offsets_[family][axis]), 0);
  }
  return shape;
}

std::ptrdiff_t Grid::family_size(int family) const {
  const Triple shape = family_shape(family);
  return shape[0] * shape[1] * shape[2];
}

namespace detail {

Family::Family(const Grid& grid, int family)
    : grid_shape(grid.shape()), offset(grid.offset(family)), shape(grid.family_shape(family)) {
  for (int axis = 0; axis < 3; ++axis) {
    step = step * grid_shape[axis] + offset[axis];
    lead = lead * grid_shape[axis] + std::max<Index>(-offset[axis], 0);
  }
}

std::string position_in(const Grid::Triple& shape, int axes, Index index) {
  std::string text = "]";
  for (int axis = 2; axis >= 3 - axes; --axis) {
    text = message(axis > 3 - axes ? ", " : "[", index % shape[axis], text);
    index /= shape[axis];
  }
  return text;
}

}  // namespace detail
}  // namespace graphopt
