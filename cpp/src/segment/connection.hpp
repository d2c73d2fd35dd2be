// How well regions connect to each other: by shortest paths, and at all.
#pragma once

#include "segment/regions.hpp"

namespace graphopt::detail {

/// A label from 0 for each region, or kNoLabel.
using RegionLabels = std::vector<int>;
constexpr int kNoLabel = -1;

struct Paths {
  Vector lengths;            ///< from the nearest source; large but finite where there is none
  std::vector<int> sources;  ///< -1 where there is none
};

/// For each boundary, a length that grows with its contrast, and with the change across it in
/// `beliefs`, which are regions by labels.
Vector path_steps(const Regions& regions, const Matrix& beliefs);

/// `steps` has a length for each boundary.
Paths shortest_paths(const Regions& regions, const Vector& steps, const std::vector<int>& sources);

/// For each region, one region that stands for its connected part of one label.
std::vector<int> parts_of(const Regions& regions, const RegionLabels& labels);

std::vector<int> regions_with(const RegionLabels& labels, int label);

/// A value for each boundary.
template <class Value>
Vector for_boundaries(const Regions& regions, const Value& value) {
  Vector values(regions.boundaries.size());
  for (Index k = 0; k < values.size(); ++k) values[k] = value(regions.boundaries[k]);
  return values;
}

}  // namespace graphopt::detail
