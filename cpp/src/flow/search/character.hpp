// What a sample of a graph is like, which sets how long Boykov-Kolmogorov is trusted.
#pragma once

#include "flow/search/boykov_kolmogorov.hpp"

namespace graphopt::detail {

/// Calls visit(i) for some nodes that are spread over [begin, end).
template <class Visit>
void for_sampled_nodes(int begin, int end, int samples, const Visit& visit) {
  constexpr std::uint32_t kGoldenRatio = 2654435769;  // its multiples cannot fall in step with rows
  for (int k = 0; k < std::min(samples, end - begin); ++k) {
    const std::uint32_t fraction = k * kGoldenRatio;
    visit(begin + static_cast<int>(std::uint64_t{fraction} * (end - begin) >> 32));
  }
}

struct Character {
  bool has_few_terminals = false;
  bool is_one_way = false;  ///< most edges are, as in a closure problem or a supply chain
};

/// Before any flow is pushed.
template <class Graph>
Character character_of(const Graph& graph, int begin, int end) {
  constexpr int kSamples = 256, kMostArcs = 32;
  int terminals = 0, one_way = 0, two_way = 0;
  for_sampled_nodes(begin, end, kSamples, [&](int i) {
    terminals += graph.node(i).excess != 0;
    const int arcs = std::min(graph.arcs_end(i) - graph.arcs_begin(i), kMostArcs);
    for (int arc = graph.arcs_begin(i); arc < graph.arcs_begin(i) + arcs; ++arc) {
      const int j = graph.head(i, arc);
      if (j < begin || j >= end) continue;
      const int open = (graph.residual(i, arc) > 0) + (graph.reverse_residual(arc, j) > 0);
      one_way += open == 1;
      two_way += open == 2;
    }
  });
  return {4 * terminals < std::min(kSamples, end - begin), one_way > 3 * two_way};
}

/// What Boykov-Kolmogorov may spend among this many nodes and arcs: about what pseudoflow would
/// need for all of it. Over one-way edges it wins only while its paths stay very short.
inline Budget budget_for(Index size, Character character, FlowSolver solver) {
  constexpr Index kPasses = 15, kAlways = 10000, kShortPath = 4, kSizePerLongStep = 20;
  Budget budget;
  if (solver != FlowSolver::kAuto) return budget;
  budget.work = kPasses * size + kAlways;
  if (character.is_one_way) {
    budget.free_steps = kShortPath;
    budget.long_steps = size / kSizePerLongStep + kAlways;
  }
  return budget;
}

}  // namespace graphopt::detail
