// Merges nodes that are tied together by arcs with more room than the whole flow.
//
// No minimum cut crosses such an arc, so none splits a strongly connected set of them. Which arcs
// they are is a guess, from a gap among the capacities. The merged graph's flow is at least the
// true one, so if it is below their capacity, the guess is proven.
#pragma once

#include <optional>

#include "flow/layouts/arc_store.hpp"
#include "flow/layouts/inner_network.hpp"

namespace graphopt::detail {

/// A capacity that many inner arcs have, and that is far above all smaller ones. 0 if there is
/// none.
template <class Capacity>
Capacity capacity_above_gap(const InnerNetwork<Capacity>& network) {
  constexpr int kSamples = 128;
  constexpr double kGap = 8;
  std::vector<Capacity> sample;
  for_sampled_nodes(0, static_cast<int>(network.list.arcs), kSamples, [&](int arc) {
    if (network.is_inner(tail_of(network.list, arc), network.list.heads[arc]))
      sample.push_back(network.list.capacity[arc]);
  });
  std::sort(sample.begin(), sample.end());
  for (Index k = 3 * length(sample) / 4; k > 0; --k) {
    if (sample[k - 1] > 0 &&
        static_cast<double>(sample[k]) > kGap * static_cast<double>(sample[k - 1]))
      return sample[k];
  }
  return 0;
}

struct StrongComponents {
  std::vector<int> of;       ///< each node's
  std::vector<int> members;  ///< of one component after another
  int count = 0;
};

/// Over the arcs that follows(tail, arc) accepts (Tarjan, 1972).
template <class Follows>
StrongComponents strong_components(int nodes, const int* starts, const int* heads,
                                   const Follows& follows, Executor& executor) {
  constexpr int kUnseen = 0, kDone = std::numeric_limits<int>::max();
  struct Visit {
    int node, arc, low;
  };
  StrongComponents found{std::vector<int>(nodes), {}};
  found.members.reserve(nodes);
  std::vector<int> number(nodes, kUnseen), open;
  std::vector<Visit> path;
  int seen = 0;
  const auto enter = [&](int i) {
    if (seen % 65536 == 0) executor.poll();
    open.push_back(i);
    path.push_back({i, starts[i], number[i] = ++seen});
  };
  for (int root = 0; root < nodes; ++root) {
    if (number[root] == kUnseen) enter(root);
    while (!path.empty()) {
      auto [i, arc, low] = path.back();
      for (; arc < starts[i + 1]; ++arc) {
        if (!follows(i, arc)) continue;
        if (number[heads[arc]] == kUnseen) break;
        low = std::min(low, number[heads[arc]]);
      }
      if (arc < starts[i + 1]) {
        path.back() = {i, arc + 1, low};
        enter(heads[arc]);
        continue;
      }
      path.pop_back();
      if (low < number[i]) {
        path.back().low = std::min(path.back().low, low);
        continue;
      }
      for (int j = -1; j != i; open.pop_back()) {
        number[j = open.back()] = kDone;
        found.of[j] = found.count;
        found.members.push_back(j);
      }
      ++found.count;
    }
  }
  return found;
}

/// Empty if there are no such ties, or the guess was wrong. The terminals' own sides are left at 0.
template <class Capacity>
std::optional<Cut<Capacity>> cut_by_contraction(InnerNetwork<Capacity>& network, Capacity tie,
                                                Executor& executor) {
  using Total = FlowTotal<Capacity>;
  const ArcList<Capacity> rows = network.rows();
  const auto nodes = static_cast<int>(rows.nodes);
  const StrongComponents groups = strong_components(
      nodes, rows.starts, rows.heads,
      [&](int i, int arc) {
        return rows.capacity[arc] >= tie && network.is_inner(i, rows.heads[arc]);
      },
      executor);
  if (groups.count > nodes / 2) return {};

  struct Merged {
    int tail, head;
    EdgeFlow<Capacity> capacity;
  };
  std::vector<Merged> arcs;
  std::vector<int> latest(groups.count, -1);  // the arc to each group
  std::vector<std::pair<Total, Total>> terminals(groups.count);
  for (const int i : groups.members) {
    const int tail = groups.of[i];
    terminals[tail].first += network.terminals[i].first;
    terminals[tail].second += network.terminals[i].second;
    for (int arc = rows.starts[i]; arc < rows.starts[i + 1]; ++arc) {
      const int head = groups.of[rows.heads[arc]], k = latest[head];
      if (head == tail || !network.is_inner(i, rows.heads[arc])) continue;
      if (k >= 0 && arcs[k].tail == tail &&
          arcs[k].capacity <= std::numeric_limits<Capacity>::max() - rows.capacity[arc]) {
        arcs[k].capacity += rows.capacity[arc];
      } else {
        latest[head] = static_cast<int>(arcs.size());
        arcs.push_back({tail, head, rows.capacity[arc]});
      }
    }
  }
  ArcStore<EdgeFlow<Capacity>> store(
      groups.count, length(arcs), [&](Index e) { return std::pair(arcs[e].tail, arcs[e].head); },
      [&](Index e) { return std::pair(arcs[e].capacity, 0); }, executor);
  Cut<Capacity> cut;
  const SearchPlan steady{FlowSolver::kPseudoflow};  // a first search could save little here
  try {
    cut.flow = store.solve([&](int k) { return terminals[k]; }, steady, executor).flow;
  } catch (const InvalidInput&) {
    return {};  // the merging made every cut infinite
  }
  if (!(cut.flow < tie)) return {};
  const std::vector<std::uint8_t> side = store.source_side(executor);
  cut.source_side.reserve(nodes);
  for (const int group : groups.of) cut.source_side.push_back(side[group]);
  return cut;
}

}  // namespace graphopt::detail
