// The weighted graph of an image, which graph cuts and the random walker share.
#pragma once

#include <cstdint>
#include <vector>

#include "graphopt/base/array_view.hpp"
#include "graphopt/base/control.hpp"
#include "graphopt/base/grid.hpp"

namespace graphopt {

/// A view of a grey or multichannel image, with each pixel's channels together.
struct Image {
  Grid grid;
  ArrayView<double> values = {};
  int channels = 1;
  std::vector<double> spacing = {};    ///< between pixels along each axis; empty means all 1
  ArrayView<std::uint8_t> bytes = {};  ///< in place of `values`, where 255 stands for 1

  /// An 8-bit image, which is read as it is.
  static Image of_bytes(const Grid& grid, const ArrayView<std::uint8_t>& bytes, int channels = 1) {
    return {grid, {}, channels, {}, bytes};
  }

  double operator[](std::ptrdiff_t k) const { return bytes ? bytes[k] / 255.0 : values[k]; }
};

/// One array for each of a grid's edge families.
using GridValues = std::vector<std::vector<double>>;

struct ImageWeights {
  GridValues weights;
  double beta = 0;
};

/// exp(-beta |I_i - I_j|^2) / distance(i, j) for every edge. A NaN beta is estimated as
/// 1 / (2 mean |I_i - I_j|^2), where the mean leaves out the edges of hot pixels. Pixels whose seed
/// is negative are left out: their values are not read and their edges weigh 0. `seeds` may be
/// null.
ImageWeights image_weights(const Image& image, double beta, const ArrayView<int>& seeds = {},
                           const Control& control = {});

}  // namespace graphopt
