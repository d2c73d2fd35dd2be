#include <numeric>

#include "base/executor.hpp"
#include "base/random.hpp"
#include "graphopt/statistics/node_measures.hpp"
#include "statistics/inference/magnitudes.hpp"

namespace graphopt {
namespace detail {
namespace {

using Partition = std::vector<int>;

/// Numbers the communities in order of their first nodes, and returns how many there are.
int renumber(Partition& partition) {
  std::vector<int> numbers(partition.size(), -1);
  int count = 0;
  for (int& community : partition) {
    if (numbers[community] < 0) numbers[community] = count++;
    community = numbers[community];
  }
  return count;
}

/// Starting alone, each node joins the neighbouring community that adds most to the modularity,
/// until none moves. The diagonal holds the weight within a node.
Partition join_neighbours(const SparseMatrix& graph, Random& random, Executor& executor) {
  constexpr double kLeastGain = 1e-10;  // of a node's strength; less could be rounding, and cycle
  const Vector strengths = graph * Vector::Ones(graph.cols());
  const double total = strengths.sum();
  Partition partition(graph.cols());
  std::iota(partition.begin(), partition.end(), 0);
  Vector volumes = strengths, links = Vector::Zero(graph.cols());
  const std::vector<int> order = random.permutation(graph.cols());
  for (bool has_moved = total > 0; std::exchange(has_moved, false);) {
    executor.poll();
    for (const int node : order) {
      const int own = partition[node];
      volumes[own] -= strengths[node];
      for (SparseMatrix::InnerIterator edge(graph, node); edge; ++edge)
        if (edge.row() != node) links[partition[edge.row()]] += edge.value();
      const auto gain = [&](int c) { return links[c] - strengths[node] * volumes[c] / total; };
      int best = own;
      for (SparseMatrix::InnerIterator edge(graph, node); edge; ++edge) {
        if (gain(partition[edge.row()]) > gain(best) + kLeastGain * strengths[node])
          best = partition[edge.row()];
      }
      for (SparseMatrix::InnerIterator edge(graph, node); edge; ++edge)
        links[partition[edge.row()]] = 0;
      partition[node] = best;
      volumes[best] += strengths[node];
      has_moved = has_moved || best != own;
    }
  }
  return partition;
}

/// The modularity, and the partition.
std::pair<double, Partition> louvain(SparseMatrix graph, Random& random, Executor& executor) {
  Partition whole(graph.cols());
  std::iota(whole.begin(), whole.end(), 0);
  while (true) {
    Partition level = join_neighbours(graph, random, executor);
    const int count = renumber(level);
    if (count == graph.cols()) break;
    for (int& community : whole) community = level[community];
    std::vector<Eigen::Triplet<double>> entries;
    for (int j = 0; j < graph.cols(); ++j) {
      for (SparseMatrix::InnerIterator edge(graph, j); edge; ++edge)
        entries.emplace_back(level[edge.row()], level[j], edge.value());
    }
    graph.resize(count, count);
    graph.setFromTriplets(entries.begin(), entries.end());
  }
  const Vector volumes = graph * Vector::Ones(graph.cols());
  const double total = std::max(volumes.sum(), 1.0);
  return {(Vector(graph.diagonal()).sum() - volumes.squaredNorm() / total) / total, whole};
}

}  // namespace
}  // namespace detail

std::vector<int> find_communities(const SparseMatrix& weights, const Control& control) {
  using namespace detail;
  constexpr Index kRuns = 10;  // more would seldom find a higher modularity
  const Magnitudes magnitudes(weights);
  std::vector<std::pair<double, Partition>> runs(kRuns);
  Executor executor(control);
  executor.for_each(kRuns, [&](Index run, int /*thread*/) {
    Random random(static_cast<std::uint64_t>(run));
    runs[run] = louvain(magnitudes.values, random, executor);
  });
  return std::max_element(runs.begin(), runs.end())->second;
}

}  // namespace graphopt
