// The short cuts that a general graph may allow. Each checks its own answer.
#pragma once

#include "flow/presolve/closure.hpp"
#include "flow/presolve/contraction.hpp"
#include "flow/presolve/dense_search.hpp"

namespace graphopt::detail {

/// The cut of the inner nodes, or nothing.
template <class Capacity>
std::optional<Cut<Capacity>> presolve(InnerNetwork<Capacity>& network, Executor& executor) {
  using Total = FlowTotal<Capacity>;
  const auto nodes = static_cast<int>(network.list.nodes);
  const bool is_dense = network.list.arcs >= kLeastDenseDegree * nodes;
  if (nodes < kLeastNodesToPresolve && !is_dense) return {};
  Total most_supply = 0, supply = 0, direct = 0;
  Index touching = 0;
  for (const auto& [source, sink] : network.terminals) {
    most_supply = std::max(most_supply, source);
    supply += source;
    direct += std::min(source, sink);
    touching += source != sink;
  }
  if (is_ample(network.survey.least, most_supply)) {
    std::vector<int> barred;
    for (int i = 0; i < nodes; ++i)
      if (network.roles[i] != kInner) barred.push_back(i);
    const ArcList<Capacity> rows = network.rows();
    const auto excess = [&](int i) {
      return network.terminals[i].first - network.terminals[i].second;
    };
    auto cut = solve_closure(nodes, RowArcs{rows.starts, rows.heads}, excess, network.survey.least,
                             barred, executor);
    if (cut) cut->flow += direct;
    return cut;
  }
  if (is_dense) return DenseSearch<Capacity>(network, executor).run();
  // Where most nodes touch a terminal, as in an image, the flow outgrows any tie that is finite.
  const Capacity tie = capacity_above_gap(network);
  if (tie > 0 && (4 * touching < nodes || supply < tie))
    return cut_by_contraction(network, tie, executor);
  return {};
}

}  // namespace graphopt::detail
