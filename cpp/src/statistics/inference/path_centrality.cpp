// Closeness and betweenness, by Brandes's (2001) accumulation over each node's shortest paths.
#include <queue>

#include "base/executor.hpp"
#include "graphopt/statistics/node_measures.hpp"
#include "statistics/inference/magnitudes.hpp"

namespace graphopt {
namespace detail {
namespace {

class ShortestPaths {
 public:
  explicit ShortestPaths(const SparseMatrix& lengths)
      : lengths_(lengths),
        distances_(Vector::Constant(lengths.cols(), kInfinity)),
        counts_(lengths.cols()),
        dependencies_(lengths.cols()) {}

  void search_from(int source) {
    for (const int node : reached_) distances_[node] = kInfinity;
    reached_.clear();
    using Entry = std::pair<double, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    queue.emplace(distances_[source] = 0, source);
    while (!queue.empty()) {
      const auto [distance, node] = queue.top();
      queue.pop();
      if (distance > distances_[node]) continue;
      reached_.push_back(node);
      counts_[node] = node == source ? 1 : 0;
      dependencies_[node] = 0;
      for (SparseMatrix::InnerIterator edge(lengths_, node); edge; ++edge) {
        if (leads_to(node, edge)) counts_[node] += counts_[edge.row()];
        if (distance + edge.value() < distances_[edge.row()])
          queue.emplace(distances_[edge.row()] = distance + edge.value(), edge.index());
      }
    }
  }

  const std::vector<int>& reached() const { return reached_; }
  double total_distance() const { return distances_(reached_).sum(); }

  void add_betweenness(Vector& betweenness) {
    for (Index k = length(reached_) - 1; k > 0; --k) {
      const int node = reached_[k];
      betweenness[node] += dependencies_[node] / 2;  // each pair is seen from both ends
      for (SparseMatrix::InnerIterator edge(lengths_, node); edge; ++edge) {
        if (leads_to(node, edge))
          dependencies_[edge.row()] +=
              counts_[edge.row()] / counts_[node] * (1 + dependencies_[node]);
      }
    }
  }

 private:
  /// Whether this edge is the last of a shortest path to the node.
  bool leads_to(int node, const SparseMatrix::InnerIterator& edge) const {
    constexpr double kTie = 1e-12;  // paths that differ by less differ by rounding
    const double before = distances_[edge.row()];
    return before < distances_[node] && before + edge.value() <= distances_[node] * (1 + kTie);
  }

  const SparseMatrix& lengths_;
  Vector distances_, counts_, dependencies_;
  std::vector<int> reached_;  // nearest first
};

}  // namespace
}  // namespace detail

PathCentrality path_centrality(const SparseMatrix& weights, const Control& control) {
  using namespace detail;
  constexpr Index kPieces = 8;  // fixed, so that the threads do not change the sums
  const Magnitudes magnitudes(weights);
  const SparseMatrix lengths = magnitudes.values.cwiseInverse();
  const Index size = lengths.cols();
  PathCentrality result{Vector::Zero(size), Vector::Zero(size)};
  std::vector<Vector> sums(kPieces, Vector::Zero(size));
  std::vector<std::pair<Index, int>> components(size);  // minus its size, and its first node
  Executor executor(control);
  executor.for_each(kPieces, [&](Index piece, int /*thread*/) {
    ShortestPaths paths(lengths);
    for (Index source = piece; source < size; source += kPieces) {
      executor.poll();
      paths.search_from(static_cast<int>(source));
      paths.add_betweenness(sums[piece]);
      const std::vector<int>& reached = paths.reached();
      components[source] = {-length(reached), *std::min_element(reached.begin(), reached.end())};
      if (reached.size() > 1)
        result.closeness[source] = magnitudes.largest / paths.total_distance();
    }
  });
  for (const Vector& sum : sums) result.betweenness += sum;
  const auto largest = std::min_element(components.begin(), components.end());
  for (Index j = 0; j < size; ++j)
    if (components[j] != *largest) result.closeness[j] = 0;
  return result;
}

}  // namespace graphopt
