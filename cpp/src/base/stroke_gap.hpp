// What lies between the strokes of different labels. The outlines are there, so that is where the
// scale of contrast is learnt, and not in the air or the bone that fill the rest of a scan.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "base/check.hpp"
#include "graphopt/base/image.hpp"

namespace graphopt::detail {

/// The shape of an image, and the distances between its pixels.
struct Lattice {
  Grid::Triple shape{1, 1, 1};
  std::array<double, 3> spacing{1, 1, 1};  ///< the least is 1

  Index size() const { return shape[0] * shape[1] * shape[2]; }
  int axes() const { return std::max((shape[0] > 1) + (shape[1] > 1) + (shape[2] > 1), 1); }
  Grid::Triple strides() const { return {shape[1] * shape[2], shape[2], 1}; }
  Index index(const Grid::Triple& at) const {
    return (at[0] * shape[1] + at[1]) * shape[2] + at[2];
  }
  Grid::Triple place(Index pixel) const {
    return {pixel / shape[2] / shape[1], pixel / shape[2] % shape[1], pixel % shape[2]};
  }

  double squared_distance(const Grid::Triple& a, const Grid::Triple& b) const {
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis)
      sum += std::pow(spacing[axis] * static_cast<double>(a[axis] - b[axis]), 2);
    return sum;
  }

  /// The pixel that lies this share of the way along a straight line.
  Index along(const Grid::Triple& from, const Grid::Triple& to, double share) const {
    Grid::Triple at = from;
    for (int axis = 0; axis < 3; ++axis)
      at[axis] += std::lround(share * static_cast<double>(to[axis] - from[axis]));
    return index(at);
  }
};

Lattice lattice_of(const Image& image);

struct StrokeGap {
  /// From a seed to the nearest seed of another label.
  struct Line {
    Grid::Triple from, to;
    int label, rival;
  };

  /// A positive seed is a label.
  StrokeGap(const Lattice& lattice, const int* seeds);

  /// The typical length of a step between neighbours along the lines, or 0. square(a, b) gives a
  /// step's square, or a negative number if a pixel is left out.
  template <class Square>
  double typical_step(const Lattice& lattice, const Square& square) const {
    constexpr double kThick = 1.5;  // the steps between slices are on a scale of their own
    std::vector<double> steps;
    for (const Index pixel : pixels) {
      const Grid::Triple at = lattice.place(pixel);
      for (int axis = 0; axis < 3; ++axis) {
        if (lattice.spacing[axis] > kThick || lattice.shape[axis] == 1) continue;
        const Index stride = lattice.strides()[axis];
        const double own = square(pixel, at[axis] > 0 ? pixel - stride : pixel + stride);
        if (own >= 0) steps.push_back(std::sqrt(own));
      }
    }
    return winsorised_mean(steps);
  }

  std::vector<Line> lines;    ///< from a sample of each label's seeds; none if there is one label
  std::vector<Index> pixels;  ///< spread along the lines
  double width = 0;           ///< their typical length

 private:
  static double winsorised_mean(const std::vector<double>& values);
};

}  // namespace graphopt::detail
