#include "segment/regions.hpp"

#include "segment/merging.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

Regions::Boundary& boundary_between(Regions& regions, int a, int b) {
  for (const Regions::Neighbour& neighbour : regions.neighbours[a])
    if (neighbour.region == b) return regions.boundaries[neighbour.boundary];
  const int number = static_cast<int>(regions.boundaries.size());
  regions.neighbours[a].push_back({b, number});
  regions.neighbours[b].push_back({a, number});
  return regions.boundaries.emplace_back(Regions::Boundary{a, b, 0, 0, 0});
}

void add_up_pixels(const Raster& raster, Regions& regions, Executor& executor) {
  const Place strides = raster.strides();
  Vector inner_steps = Vector::Constant(regions.size(), 1e-9);
  Matrix sums = Matrix::Zero(raster.depth, regions.size());
  for_pixels(raster.shape, executor, [&](const Place& at, Index pixel) {
    const int region = regions.of_pixel[pixel];
    if (region < 0) return;
    regions.areas[region] += 1;
    regions.zones[region] = raster.zones[pixel];
    cover(regions.boxes[region], {at, at + Place{1, 1, 1}});
    for (int c = 0; c < raster.depth; ++c) {
      const double value = raster.at(pixel)[c];
      sums(c, region) += value;
      regions.variances[region] += value * value;
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (raster.shape[axis] == 1) continue;
      regions.centres(axis, region) += static_cast<float>(at[axis] * raster.spacing[axis]);
      const bool is_last = at[axis] + 1 == raster.shape[axis];
      const int other = is_last ? -1 : regions.of_pixel[pixel + strides[axis]];
      if (other < 0 || at[axis] == 0 || !raster.includes(pixel - strides[axis]))
        regions.borders[region] += 1 / raster.spacing[axis];
      if (other < 0) continue;
      const double step = std::sqrt(raster.step(pixel, pixel + strides[axis]));
      if (other == region) {
        regions.roughness[region] += step;
        inner_steps[region] += 1;
      } else {
        Regions::Boundary& boundary = boundary_between(regions, region, other);
        boundary.length += 1 / raster.spacing[axis];
        boundary.contrast += step / raster.spacing[axis];
      }
    }
  });
  sums.array().rowwise() /= regions.areas.array().transpose();
  regions.colours = sums.cast<float>();
  regions.centres.array().rowwise() /= regions.areas.cast<float>().array().transpose();
  regions.variances =
      (regions.variances.cwiseQuotient(regions.areas) - sums.colwise().squaredNorm().transpose())
          .cwiseMax(0);
  regions.roughness.array() /= inner_steps.array();
}

void take_out_units(Regions& regions) {
  const auto between = [](const auto& columns, const Regions::Boundary& boundary) {
    return (columns.col(boundary.a) - columns.col(boundary.b)).norm();
  };
  const double count = std::max<double>(length(regions.boundaries), 1);
  double side = 1e-9, step = 1e-4, difference = 1e-4, distance = 1e-9;
  for (Regions::Boundary& boundary : regions.boundaries) {
    boundary.contrast /= boundary.length;
    side += boundary.length / count;
    step += boundary.contrast / count;
    difference += between(regions.colours, boundary) / count;
    distance += between(regions.centres, boundary) / count;
  }
  for (Regions::Boundary& boundary : regions.boundaries) {
    boundary.length /= side;
    boundary.contrast =
        (boundary.contrast / step + between(regions.colours, boundary) / difference) / 2;
    boundary.distance = between(regions.centres, boundary) / distance;
  }
  regions.borders /= std::max(side, 1.0);
  regions.areas /= regions.areas.mean();
}

}  // namespace

Regions regions_of(const Raster& raster, Executor& executor) {
  Regions regions;
  const double wanted = tuning::kRegions * (raster.axes() == 3 ? 3 : 1);
  regions.of_pixel = merge_pixels(raster, static_cast<Index>(wanted), executor);
  const int size = 1 + *std::max_element(regions.of_pixel.begin(), regions.of_pixel.end());
  regions.areas = regions.variances = regions.roughness = regions.borders = Vector::Zero(size);
  regions.centres.setZero(3, size);
  regions.zones.resize(size);
  regions.boxes.assign(size, {raster.shape, {}});
  regions.neighbours.resize(size);
  add_up_pixels(raster, regions, executor);
  take_out_units(regions);
  return regions;
}

}  // namespace graphopt::detail
