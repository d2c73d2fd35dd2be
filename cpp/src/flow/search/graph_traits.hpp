// What a sample of a graph is like, and how that sets each search going.
#pragma once

#include <array>

#include "flow/search/boykov_kolmogorov.hpp"
#include "flow/search/pseudoflow.hpp"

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

struct GraphTraits {
  bool has_few_terminals = false;
  bool is_one_way = false;  ///< most edges are, as in a supply chain
  bool is_closure = false;  ///< and they are constraints, with far more room than a node has excess
};

/// In how many directions flow can pass between i and j, perhaps over separate edges.
template <class Graph>
int ways_between(const Graph& graph, int i, int j) {
  bool out = false, in = false;
  for (int arc = graph.arcs_begin(i); arc < graph.arcs_end(i); ++arc) {
    if (graph.head(i, arc) != j) continue;
    out |= graph.residual(i, arc) > 0;
    in |= graph.reverse_residual(arc, j) > 0;
  }
  return out + in;
}

/// Before any flow is pushed.
template <class Graph>
GraphTraits traits_of(const Graph& graph, int begin, int end) {
  constexpr int kSamples = 256;
  constexpr double kAmple = 1000;
  int samples = 0, terminals = 0, ample = 0;
  std::array<int, 3> edges{};  // by their number of ways
  for_sampled_nodes(begin, end, std::min(kSamples, (end - begin + 7) / 8), [&](int i) {
    terminals += graph.node(i).excess != 0;
    const int degree = graph.arcs_end(i) - graph.arcs_begin(i);
    const int arc = graph.arcs_begin(i) + samples++ % std::max(degree, 1);
    const int j = degree == 0 ? -1 : graph.head(i, arc);
    if (j < begin || j >= end) return;
    ++edges[ways_between(graph, i, j)];
    ample += static_cast<double>(std::max(graph.residual(i, arc), graph.reverse_residual(arc, j))) >
             kAmple * std::abs(static_cast<double>(graph.node(i).excess));
  });
  const bool is_one_way = edges[1] > 3 * edges[2];
  return {4 * terminals < samples, is_one_way, is_one_way && 2 * ample > edges[1]};
}

/// What Boykov-Kolmogorov may spend among this many nodes and arcs: about what pseudoflow would
/// need for all of it. Over one-way edges it wins only while its paths stay very short.
inline Budget budget_for(Index size, GraphTraits traits, FlowSolver solver) {
  constexpr Index kPasses = 15, kAlways = 10000, kShortPath = 4, kSizePerLongStep = 20;
  Budget budget;
  if (solver != FlowSolver::kAuto) return budget;
  budget.work = kPasses * size + kAlways;
  if (traits.is_one_way) {
    budget.free_steps = kShortPath;
    budget.long_steps = size / kSizePerLongStep + kAlways;
  }
  return budget;
}

/// The fewer the terminals, the farther flow travels.
inline PseudoflowOptions pseudoflow_options(GraphTraits traits) {
  if (traits.is_one_way) return {0, false, traits.is_closure && !traits.has_few_terminals};
  return {traits.has_few_terminals ? 3 : 1};
}

}  // namespace graphopt::detail
