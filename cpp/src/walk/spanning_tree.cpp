#include "walk/spanning_tree.hpp"

#include <cstdint>
#include <cstring>

namespace graphopt::detail {
namespace {

/// Nodes by the rank of a weight: highest rank first, and within a rank first in, first out.
class RankQueue {
 public:
  static constexpr int kRanks = 1025;

  /// Half of the binary exponent. A normal number's is at least 1.
  static int rank_of(double weight) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &weight, sizeof(bits));
    return static_cast<int>(((bits >> 52) + 1) >> 1);
  }

  void push(int node, int rank) {
    lines_[rank].nodes.push_back(node);
    top_ = std::max(top_, rank);
  }

  /// The node and its rank.
  std::pair<int, int> pop() {
    while (lines_[top_].served == lines_[top_].nodes.size()) --top_;
    return {lines_[top_].nodes[lines_[top_].served++], top_};
  }

  /// A node that will come soon unless heavier ones arrive, or else `otherwise`.
  int ahead(std::size_t places, int otherwise) const {
    const Line& line = lines_[top_];
    return line.served + places < line.nodes.size() ? line.nodes[line.served + places] : otherwise;
  }

 private:
  struct Line {
    std::vector<int> nodes;
    std::size_t served = 0;
  };
  std::vector<Line> lines_ = std::vector<Line>(kRanks);
  int top_ = 0;
};

}  // namespace

SpanningTree::SpanningTree(const Laplacian& graph, Executor& executor) : branches(graph.size) {
  Buffer<double> heaviest(graph.size);  // edge to the tree so far; infinite once a node is in it
  Buffer<int> parent(graph.size, kGround);
  RankQueue queue;
  for (int i = 0; i < graph.size; ++i) {
    heaviest[i] = graph.ground[i];
    if (heaviest[i] > 0) queue.push(i, RankQueue::rank_of(heaviest[i]));
  }
  int bottleneck = RankQueue::kRanks;
  for (int count = 0; count < graph.size;) {
    const auto [node, rank] = queue.pop();
    if (heaviest[node] == kInfinity) continue;
    if (count % 65536 == 0) executor.poll();
    graph.prefetch(queue.ahead(8, node), queue.ahead(4, node));
    if (rank <= bottleneck) {
      bottleneck = rank;
      basin_starts.push_back(count);
    }
    branches[count++] = {node, parent[node], std::exchange(heaviest[node], kInfinity)};
    graph.for_neighbours(node, [&, i = node](int j, double weight) {
      if (weight <= heaviest[j]) return;
      const int higher = RankQueue::rank_of(weight);
      if (heaviest[j] == 0 || higher > RankQueue::rank_of(heaviest[j])) queue.push(j, higher);
      heaviest[j] = weight;
      parent[j] = i;
    });
  }
  basin_starts.push_back(graph.size);
}

// Probabilities lie in [0, 1], so the current through a basin is at most its outlet, and the drop
// along a lowered edge at most 1 / multiple. Restoring that edge moves no value by more than its
// drop, as shells.hpp shows.
double flatten_basins(Laplacian& graph, SpanningTree& tree, double allowed) {
  const double multiple = std::max(graph.work() / allowed, 1e6);
  Buffer<int> basin_of(graph.size, -1);
  double lowered = 0;
  for (int basin = 0; basin + 1 < length(tree.basin_starts); ++basin) {
    SpanningTree::Branch* first = &tree.branches[tree.basin_starts[basin]];
    SpanningTree::Branch* last = first + (tree.basin_starts[basin + 1] - tree.basin_starts[basin]);
    if (last - first == 1) continue;
    std::for_each(first, last, [&](const auto& branch) { basin_of[branch.node] = basin; });
    double outlet = 0;
    double heaviest = 0;
    std::for_each(first, last, [&](const auto& branch) {
      outlet += graph.ground[branch.node];
      graph.for_neighbours(branch.node, [&](int j, double weight) {
        outlet += basin_of[j] == basin ? 0 : weight;
        heaviest = std::max(heaviest, weight);
      });
    });
    const double ceiling = multiple * outlet;
    if (heaviest <= ceiling) continue;
    std::for_each(first, last, [&](auto& branch) {
      lowered += graph.limit_weights(branch.node, ceiling);
      branch.weight = std::min(branch.weight, ceiling);
    });
  }
  return lowered / multiple;
}

}  // namespace graphopt::detail
