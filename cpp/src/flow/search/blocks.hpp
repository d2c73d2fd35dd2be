// Solves ranges of nodes apart and merges them pairwise, keeping flows and trees (Liu and Sun,
// 2010).
//
// The ranges do not depend on the number of threads, so neither does a float's rounding.
#pragma once

#include <cmath>
#include <vector>

#include "base/executor.hpp"
#include "flow/search/boykov_kolmogorov.hpp"

namespace graphopt::detail {

/// Where the ranges begin, and then the number of nodes.
///
/// `reach` is how far apart the numbers of neighbours usually are, and pull(i) the sign of node i's
/// excess. If most nodes touch a terminal, paths are short and ranges that fit the cache are best.
/// Otherwise a range is useful only with both terminals in it, so the rarer one is halved.
template <class Pull>
std::vector<int> block_starts(int nodes, Index reach, const Pull& pull) {
  constexpr Index kCacheNodes = 1 << 14;
  if (nodes < kCacheNodes || nodes < 8 * reach) return {0, nodes};
  std::vector<int> sources;
  std::vector<int> sinks;
  constexpr int kSamples = 4096;
  for (int k = 0; k < kSamples; ++k) {
    // Multiples of the golden ratio cannot fall in step with the rows.
    const auto i = static_cast<int>(std::fmod(k * 0.6180339887498949, 1.0) * nodes);
    if (const int sign = pull(i); sign != 0) (sign > 0 ? sources : sinks).push_back(i);
  }
  if (length(sources) + length(sinks) < kSamples / 4) {
    std::vector<int>& rarer = sources.size() < sinks.size() ? sources : sinks;
    std::sort(rarer.begin(), rarer.end());
    const int middle = rarer.empty() ? nodes / 2 : rarer[rarer.size() / 2];
    return {0, std::clamp(middle, nodes / 8, nodes - nodes / 8), nodes};
  }
  Index blocks = 2;
  while (nodes / (2 * blocks) >= std::max(2 * kCacheNodes, 8 * reach)) blocks *= 2;
  std::vector<int> starts;
  for (Index k = 0; k <= blocks; ++k) starts.push_back(static_cast<int>(k * nodes / blocks));
  return starts;
}

template <class Total>
struct Solved {
  Total flow = 0;
  std::uint32_t time = 0;  ///< no node's stamp is later

  void operator+=(const Solved& other) {
    flow += other.flow;
    time = std::max(time, other.time);
  }
};

/// fill(begin, end) sets those nodes' excesses and residuals, just before they are searched, and
/// returns the flow that needed no search.
template <class Graph, class Fill>
Solved<typename Graph::Total> solve_in_blocks(Graph graph, const std::vector<int>& starts,
                                              Executor& executor, const Fill& fill) {
  using Outcome = Solved<typename Graph::Total>;
  const Index blocks = length(starts) - 1;
  Outcome total = executor.sum_ranges(blocks, 1, [&](Index block, Index /*end*/, int /*thread*/) {
    executor.report({"blocks", block, 2 * blocks - 1});
    const auto direct = fill(starts[block], starts[block + 1]);
    Search<Graph> search(graph, starts[block], starts[block + 1], 0);
    search.plant_trees();
    search.run(executor);
    return Outcome{direct + search.flow(), search.time()};
  });
  for (Index width = 2; width <= blocks; width *= 2) {
    const std::uint32_t time = total.time;
    total += executor.sum_ranges(blocks, width, [&](Index first, Index last, int /*thread*/) {
      const Index seam = starts[first + width / 2];
      Search<Graph> search(graph, starts[first], starts[last], time);
      search.wake_frontier(static_cast<int>(std::max<Index>(seam - graph.reach(), starts[first])),
                           static_cast<int>(std::min<Index>(seam + graph.reach(), starts[last])));
      search.run(executor);
      return Outcome{search.flow(), search.time()};
    });
    executor.report({"blocks", 2 * blocks - blocks / width, 2 * blocks - 1});
  }
  finite_or_refuse(total.flow);
  return total;
}

template <class Number>
int sign_of(Number value) {
  return value > 0 ? 1 : value < 0 ? -1 : 0;
}

}  // namespace graphopt::detail
