#include "segment/connection.hpp"

#include <queue>
#include <utility>

#include "base/disjoint_sets.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {

Vector path_steps(const Regions& regions, const Matrix& beliefs) {
  using namespace tuning;
  return for_boundaries(regions, [&](const Regions::Boundary& boundary) {
    const double change = (beliefs.row(boundary.a) - beliefs.row(boundary.b)).lpNorm<1>() / 2;
    return std::max(boundary.contrast - kPathTexture, 0.0) + kPathBelief * change +
           kPathLength * boundary.distance;
  });
}

Paths shortest_paths(const Regions& regions, const Vector& steps, const std::vector<int>& sources) {
  Paths paths{Vector::Constant(regions.size(), steps.sum() + 1),
              std::vector<int>(regions.size(), -1)};
  // A length as a float's bits, and then the region: one comparison orders two entries.
  std::priority_queue<std::uint64_t, std::vector<std::uint64_t>, std::greater<>> queue;
  const auto enqueue = [&](int region) {
    const auto rounded = static_cast<float>(paths.lengths[region]);
    queue.push(std::uint64_t{Eigen::numext::bit_cast<std::uint32_t>(rounded)} << 32 | region);
  };
  std::vector<std::uint8_t> is_done(regions.size());
  for (const int source : sources) {
    paths.lengths[source] = 0;
    paths.sources[source] = source;
    enqueue(source);
  }
  while (!queue.empty()) {
    const auto region = static_cast<int>(queue.top() & 0xFFFFFFFF);
    queue.pop();
    if (std::exchange(is_done[region], 1)) continue;
    const double so_far = paths.lengths[region];
    for (const auto [next, boundary] : regions.neighbours[region]) {
      if (so_far + steps[boundary] >= paths.lengths[next]) continue;
      paths.lengths[next] = so_far + steps[boundary];
      paths.sources[next] = paths.sources[region];
      enqueue(next);
    }
  }
  return paths;
}

std::vector<int> parts_of(const Regions& regions, const RegionLabels& labels) {
  DisjointSets sets(regions.size());
  for (const Regions::Boundary& boundary : regions.boundaries)
    if (labels[boundary.a] == labels[boundary.b]) sets.join(boundary.a, boundary.b);
  std::vector<int> parts(regions.size());
  for (int region = 0; region < regions.size(); ++region) parts[region] = sets.find(region);
  return parts;
}

std::vector<int> regions_with(const RegionLabels& labels, int label) {
  std::vector<int> found;
  for (int region = 0; region < length(labels); ++region)
    if (labels[region] == label) found.push_back(region);
  return found;
}

}  // namespace graphopt::detail
