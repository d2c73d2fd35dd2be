#include "segment/connection.hpp"

#include <queue>
#include <utility>

#include "base/disjoint_sets.hpp"
#include "graphopt/walk/random_walker.hpp"

namespace graphopt::detail {

namespace {

double change_across(const Regions::Boundary& boundary, const Matrix& beliefs) {
  return (beliefs.row(boundary.a) - beliefs.row(boundary.b)).lpNorm<1>() / 2;
}

}  // namespace

Vector path_steps(const Regions& regions, const Matrix& beliefs, double texture, double per_belief,
                  double per_distance) {
  return for_boundaries(regions, [&](const Regions::Boundary& boundary) {
    return std::max(boundary.contrast - texture, 0.0) +
           per_belief * change_across(boundary, beliefs) + per_distance * boundary.distance;
  });
}

Paths shortest_paths(const Regions& regions, const Vector& steps, const std::vector<int>& sources) {
  const std::vector<int> none(regions.size(), -1);
  Paths paths{Vector::Constant(regions.size(), steps.sum() + 1), none, none};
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
      paths.previous[next] = region;
      paths.sources[next] = paths.sources[region];
      enqueue(next);
    }
  }
  return paths;
}

Vector walk_weights(const Regions& regions, const Matrix& beliefs, double contrast_rate,
                    double belief_rate) {
  return for_boundaries(regions, [&](const Regions::Boundary& boundary) {
    const double barrier =
        contrast_rate * boundary.contrast + belief_rate * change_across(boundary, beliefs);
    return boundary.length * (std::exp(-barrier) + 1e-5);
  });
}

Matrix walk_probabilities(const Regions& regions, const Vector& weights, const RegionLabels& seeds,
                          int labels, int background, const Vector& pull, Executor& executor) {
  // One more node for each label, so that a label has a column even if it has won no region.
  const int size = regions.size();
  std::vector<int> marks(size + labels);
  for (int node = 0; node < size + labels; ++node)
    marks[node] = 1 + (node < size ? seeds[node] : node - size);
  std::vector<Eigen::Triplet<double>> entries;
  const auto join = [&](int a, int b, double weight) {
    entries.emplace_back(a, b, weight);
    entries.emplace_back(b, a, weight);
  };
  for (Index k = 0; k < weights.size(); ++k)
    join(regions.boundaries[k].a, regions.boundaries[k].b, weights[k]);
  for (int region = 0; region < size; ++region)
    if (pull[region] > 0) join(region, size + background, pull[region]);
  SparseMatrix graph(size + labels, size + labels);
  graph.setFromTriplets(entries.begin(), entries.end());
  WalkOptions options;
  options.tol = 1e-3;
  Executor alone = executor.serial();
  options.control = alone.nested();
  return random_walker(graph, marks.data(), options).probabilities.topRows(size);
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
