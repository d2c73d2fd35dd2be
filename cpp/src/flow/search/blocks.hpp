// Solves ranges of nodes apart and merges them pairwise, keeping flows and trees (Liu and Sun,
// 2010).
//
// The ranges do not depend on the number of threads, so neither does a float's rounding.
#pragma once

#include <vector>

#include "base/executor.hpp"
#include "flow/search/hand_over.hpp"

namespace graphopt::detail {

/// Where the ranges begin, and then the number of nodes.
///
/// `reach` is how far apart the numbers of neighbours usually are, and pull(i) the sign of node i's
/// excess. If most nodes touch a terminal, paths are short and many ranges are best.
/// Otherwise a range is useful only with both terminals in it, so the rarer one is halved.
/// Pseudoflow gains nothing by that, since it starts anew at the merge.
template <class Pull>
std::vector<int> block_starts(int nodes, Index reach, FlowSolver solver, const Pull& pull) {
  constexpr Index kCacheNodes = 1 << 14;
  if (nodes < kCacheNodes || nodes < 8 * reach) return {0, nodes};
  std::vector<int> sources;
  std::vector<int> sinks;
  constexpr int kSamples = 4096;
  for_sampled_nodes(0, nodes, kSamples, [&](int i) {
    if (const int sign = pull(i); sign != 0) (sign > 0 ? sources : sinks).push_back(i);
  });
  if (length(sources) + length(sinks) < kSamples / 4) {
    if (solver == FlowSolver::kPseudoflow) return {0, nodes};
    std::vector<int>& rarer = sources.size() < sinks.size() ? sources : sinks;
    std::sort(rarer.begin(), rarer.end());
    const int middle = rarer.empty() ? nodes / 2 : rarer[rarer.size() / 2];
    return {0, std::clamp(middle, nodes / 8, nodes - nodes / 8), nodes};
  }
  // Small ranges cut across many paths, so they are made only to give the threads enough to do.
  constexpr Index kEnoughBlocks = 8, kSmall = 1 << 15, kLarge = 1 << 17;
  Index blocks = 2;
  while (nodes / (2 * blocks) >= std::max(blocks < kEnoughBlocks ? kSmall : kLarge, 8 * reach))
    blocks *= 2;
  std::vector<int> starts;
  for (Index k = 0; k <= blocks; ++k) starts.push_back(static_cast<int>(k * nodes / blocks));
  return starts;
}

/// Merges neighbouring ranges, each of which is solved, until one is left.
template <class Graph>
Solved<typename Graph::Total> merge_blocks(const Graph& graph, const std::vector<int>& starts,
                                           std::uint32_t time, SearchPlan plan, GraphTraits traits,
                                           Executor& executor) {
  const Index blocks = length(starts) - 1;
  Solved<typename Graph::Total> total{0, time};
  // Pseudoflow starts anew at each merge, so it makes only the last.
  const Index least = plan.solver == FlowSolver::kPseudoflow ? std::max<Index>(blocks, 2) : 2;
  for (Index width = least; width <= blocks; width *= 2) {
    time = total.time;
    total += executor.sum_ranges(blocks, width, [&](Index first, Index last, int /*thread*/) {
      const int begin = starts[first], seam = starts[first + width / 2], end = starts[last];
      const auto wake = [&](Search<Graph>& search) {
        search.wake_frontier(static_cast<int>(std::max<Index>(seam - graph.reach(), begin)),
                             static_cast<int>(std::min<Index>(seam + graph.reach(), end)));
      };
      return settle<Graph>(graph, begin, end, time,
                           {plan.solver, plan.keeps_trees || width < blocks}, traits, executor,
                           wake);
    });
    executor.report({"blocks", 2 * blocks - blocks / width, 2 * blocks - 1});
  }
  return total;
}

/// fill(begin, end) sets those nodes' excesses and residuals, and returns the flow that needed no
/// search. Many ranges are each filled just before they are searched, while they are in the cache.
template <class Graph>
Solved<typename Graph::Total> solve_in_blocks(
    const Graph& graph, std::vector<int> starts, SearchPlan plan, Executor& executor,
    const std::function<typename Graph::Total(int, int)>& fill) {
  using Outcome = Solved<typename Graph::Total>;
  const int nodes = starts.back();
  const auto is_in_vain = [&](GraphTraits found) {  // such flow goes far, and settles in no range
    return plan.solver != FlowSolver::kBoykovKolmogorov && found.is_one_way &&
           (found.is_closure || found.has_few_terminals);
  };
  if (starts.size() > 3) {
    const int middle = nodes / 2;
    const auto end =
        static_cast<int>(std::min<Index>(middle + 3 * graph.reach(), middle + nodes / 16) + 256);
    fill(middle, end);
    if (is_in_vain(traits_of(graph, middle, end))) starts = {0, nodes};
  }
  Outcome total;
  GraphTraits traits;
  const bool fills_first = starts.size() <= 3;
  if (fills_first) {
    total.flow = executor.sum_ranges(nodes, 1 << 15, [&](Index begin, Index end, int /*thread*/) {
      return fill(static_cast<int>(begin), static_cast<int>(end));
    });
    traits = traits_of(graph, 0, nodes);
    if (is_in_vain(traits)) starts = {0, nodes};
    traits.is_one_way &= starts.size() == 2;  // on two threads, Boykov-Kolmogorov earns patience
  }
  if (!try_one_sweep(graph, nodes, plan, traits, total, executor)) {
    const Index blocks = length(starts) - 1;
    const SearchPlan apart{plan.solver, plan.keeps_trees || blocks > 1, blocks == 2};
    total += executor.sum_ranges(blocks, 1, [&](Index block, Index /*end*/, int /*thread*/) {
      executor.report({"blocks", block, 2 * blocks - 1});
      const int begin = starts[block], end = starts[block + 1];
      Outcome outcome{fills_first ? 0 : fill(begin, end)};
      outcome +=
          settle<Graph>(graph, begin, end, 0, apart, traits, executor, &Search<Graph>::plant_trees);
      return outcome;
    });
    if (!std::exchange(total.is_done, true)) plan.solver = FlowSolver::kPseudoflow;
    total += merge_blocks(graph, starts, total.time, plan, traits, executor);
  }
  finite_or_refuse(total.flow);
  return total;
}

template <class Number>
int sign_of(Number value) {
  return value > 0 ? 1 : value < 0 ? -1 : 0;
}

}  // namespace graphopt::detail
