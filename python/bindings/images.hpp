// Images as Python passes them: the grid's axes, and then the channels.
#pragma once

#include "convert.hpp"
#include "graphopt/base/image.hpp"

namespace graphopt::bindings {

inline Grid grid_of(const py::array& array, int trailing_axes, int neighbours) {
  return Grid({array.shape(), array.shape() + array.ndim() - trailing_axes}, neighbours);
}

inline Image image_of(const Array<double>& values, std::vector<double> spacing, int neighbours) {
  return {grid_of(values, 1, neighbours), values.data(),
          static_cast<int>(values.shape(values.ndim() - 1)), std::move(spacing)};
}

}  // namespace graphopt::bindings
