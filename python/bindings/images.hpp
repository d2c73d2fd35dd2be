// Images as Python passes them: the grid's axes, and then the channels.
#pragma once

#include "convert.hpp"
#include "graphopt/base/image.hpp"

namespace graphopt::bindings {

inline Grid grid_of(const py::array& array, int trailing_axes, int neighbours) {
  return Grid({array.shape(), array.shape() + array.ndim() - trailing_axes}, neighbours);
}

/// Its values are doubles or bytes.
inline Image image_of(const py::array& values, std::vector<double> spacing, int neighbours) {
  Image image{grid_of(values, 1, neighbours),
              {},
              static_cast<int>(values.shape(values.ndim() - 1)),
              std::move(spacing)};
  if (py::isinstance<Array<std::uint8_t>>(values)) {
    image.bytes = static_cast<const std::uint8_t*>(values.data());
  } else if (py::isinstance<Array<double>>(values)) {
    image.values = static_cast<const double*>(values.data());
  }
  return image;
}

}  // namespace graphopt::bindings
