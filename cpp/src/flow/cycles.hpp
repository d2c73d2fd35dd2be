// Takes the cycles out of a flow, which changes no node's balance.
#pragma once

#include <numeric>
#include <vector>

#include "base/executor.hpp"

namespace graphopt::detail {

/// ends(e) gives edge e's tail and head, and a negative flow runs against it. A depth-first search
/// along the flow empties the narrowest edge of each cycle that it closes, and backs up to there.
template <class Ends, class Value>
void cancel_cycles(Index nodes, const Ends& ends, std::vector<Value>& flows, Executor& executor) {
  struct Way {
    int head;
    int edge;
    Value amount;
  };
  const auto for_flows = [&](const auto& visit) {
    for (int e = 0; e < length(flows); ++e) {
      if (flows[e] == 0) continue;
      const auto [tail, head] = ends(e);
      flows[e] > 0 ? visit(tail, Way{head, e, flows[e]}) : visit(head, Way{tail, e, -flows[e]});
    }
  };
  std::vector<int> starts(nodes + 2, 0);
  for_flows([&](int tail, const Way& /*way*/) { ++starts[tail + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Way> ways(starts.back());
  for_flows([&](int tail, const Way& way) { ways[starts[tail + 1]++] = way; });

  constexpr int kOffPath = -1, kFinished = -2;
  std::vector<int> next(starts), depth(nodes, kOffPath), path;
  const auto enter = [&](int i) {
    depth[i] = static_cast<int>(path.size());
    path.push_back(i);
  };
  Index steps = 0;
  for (int root = 0; root < nodes; ++root) {
    if (depth[root] == kOffPath) enter(root);
    while (!path.empty()) {
      if (++steps % 4096 == 0) executor.poll();
      const int i = path.back();
      if (next[i] == starts[i + 1]) {
        depth[i] = kFinished;
        path.pop_back();
      } else if (const Way& way = ways[next[i]]; way.amount == 0 || depth[way.head] == kFinished) {
        ++next[i];
      } else if (depth[way.head] == kOffPath) {
        enter(way.head);
      } else {
        const auto first = path.begin() + depth[way.head];
        const auto narrowest = std::min_element(first, path.end(), [&](int a, int b) {
          return ways[next[a]].amount < ways[next[b]].amount;
        });
        const Value amount = ways[next[*narrowest]].amount;
        std::for_each(first, path.end(), [&](int j) { ways[next[j]].amount -= amount; });
        std::for_each(narrowest + 1, path.end(), [&](int j) { depth[j] = kOffPath; });
        path.erase(narrowest + 1, path.end());
      }
    }
  }
  for (const Way& way : ways) flows[way.edge] = flows[way.edge] > 0 ? way.amount : -way.amount;
}

}  // namespace graphopt::detail
