// A few thousand connected regions of like pixels, on which the whole picture is decided.
#pragma once

#include "graphopt/base/matrix.hpp"
#include "segment/raster.hpp"

namespace graphopt::detail {

/// A larger image is halved first.
constexpr Index kMostRegionPixels = 500000;

struct Regions {
  struct Boundary {
    int a, b;
    double length;  ///< 1 on average, as are the next two
    double contrast;
    double distance;  ///< between the centres
  };
  struct Neighbour {
    int region, boundary;
  };

  std::vector<int> of_pixel;  ///< -1 where it is left out
  Eigen::MatrixXf colours;    ///< a column for each region
  Eigen::Matrix3Xf centres;   ///< in pixels, times the spacing
  Vector areas;               ///< 1 on average
  Vector variances;           ///< summed over the features
  Vector roughness;           ///< the mean step between its pixels
  Vector borders;             ///< how much of the image's border it has, in typical sides
  std::vector<Zone> zones;
  std::vector<PixelBox> boxes;
  std::vector<Boundary> boundaries;
  std::vector<std::vector<Neighbour>> neighbours;

  int size() const { return static_cast<int>(areas.size()); }
};

/// No region spans two zones.
Regions regions_of(const Raster& raster, Executor& executor);

}  // namespace graphopt::detail
