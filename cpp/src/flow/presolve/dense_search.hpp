// Dinic's (1970) search on the caller's own rows, for dense graphs.
//
// Their paths are short and few of their arcs ever carry flow, so building every reverse arc would
// take far longer than the search. Here an arc gets a record only once it is used.
#pragma once

#include <optional>
#include <unordered_map>

#include "flow/layouts/inner_network.hpp"

namespace graphopt::detail {

/// Arcs a node, from which this is tried.
constexpr Index kLeastDenseDegree = 48;

template <class Capacity>
class DenseSearch {
 public:
  using Total = FlowTotal<Capacity>;

  DenseSearch(InnerNetwork<Capacity>& network, Executor& executor)
      : rows_(network.rows()),
        roles_(network.roles),
        executor_(executor),
        size_(static_cast<int>(rows_.nodes)),
        nodes_(size_),
        levels_(size_),
        is_used_(rows_.arcs) {
    for (int i = 0; i < size_; ++i) {
      const auto [source, sink] = network.terminals[i];
      flow_ = finite_or_refuse(flow_ + std::min(source, sink));
      nodes_[i].excess = source - sink;
    }
  }

  /// Empty once it has done as much work as building the graph would take.
  std::optional<Cut<Capacity>> run() {
    constexpr Index kMostPasses = 16;
    for (Index phase = 0;; ++phase) {
      executor_.report({"paths", phase, 0});
      if (!find_levels()) break;
      for (int i = 0; i < size_; ++i) {
        while (levels_[i] == 0 && nodes_[i].excess > 0) {
          if (work_ > kMostPasses * rows_.arcs) return {};
          augment_from(i);
        }
      }
    }
    Cut<Capacity> cut{finite_or_refuse(flow_), {}};
    for (const int level : levels_) cut.source_side.push_back(level >= 0);
    return cut;
  }

 private:
  static constexpr int kUnreached = -1, kBarred = -2;
  static constexpr Index kWorkOfStep = 40;  // beside a look at an arc

  struct UsedArc {
    int tail;
    Total room, flow;
  };

  struct Node {
    Total excess = 0;
    std::vector<UsedArc*> incoming;
    int next_out = 0, next_in = 0;  // those before lead nowhere, at the present levels
  };

  Total room_of(int arc) const { return is_used_[arc] ? used_.at(arc).room : rows_.capacity[arc]; }

  /// Distances from the excesses. Returns whether they reach a deficit.
  bool find_levels() {
    std::vector<int> queue;
    Index unreached = 0;
    for (int i = 0; i < size_; ++i) {
      levels_[i] = roles_[i] != kInner ? kBarred : nodes_[i].excess > 0 ? 0 : kUnreached;
      if (levels_[i] == 0) queue.push_back(i);
      unreached += levels_[i] == kUnreached;
      nodes_[i].next_out = rows_.starts[i];
      nodes_[i].next_in = 0;
    }
    bool has_arrived = false;
    for (std::size_t k = 0; k < queue.size() && unreached > 0; ++k) {
      if (k % 256 == 0) executor_.poll();
      const int i = queue[k];
      const auto reach = [&](int j) {
        levels_[j] = levels_[i] + 1;
        queue.push_back(j);
        --unreached;
        has_arrived |= nodes_[j].excess < 0;
      };
      for (int arc = rows_.starts[i]; (arc = open_arc(i, arc, kUnreached)) < rows_.starts[i + 1];)
        reach(rows_.heads[arc]);
      for (const UsedArc* in : nodes_[i].incoming)
        if (levels_[in->tail] == kUnreached && in->flow > 0) reach(in->tail);
    }
    return has_arrived;
  }

  /// The first from `first` on that leads to this level, or else the end of i's arcs.
  int open_arc(int i, int first, int level) {
    const int *const heads = rows_.heads, *const levels = levels_.data();
    int arc = first;
    for (const int last = rows_.starts[i + 1]; arc < last; ++arc)
      if (levels[heads[arc]] == level && room_of(arc) > 0) break;
    work_ += arc - first;
    return arc;
  }

  /// Finds one path to a deficit, or bars the root. It also bars each node that leads to none.
  void augment_from(int root) {
    executor_.poll();
    path_.assign(1, root);
    while (!path_.empty() && !(nodes_[path_.back()].excess < 0)) {
      work_ += kWorkOfStep;
      const int i = path_.back(), level = levels_[i] + 1;
      Node& node = nodes_[i];
      node.next_out = open_arc(i, node.next_out, level);
      if (node.next_out < rows_.starts[i + 1]) {
        path_.push_back(rows_.heads[node.next_out]);
        continue;
      }
      const auto leads_on = [&](const UsedArc* in) {
        return levels_[in->tail] == level && in->flow > 0;
      };
      while (node.next_in < length(node.incoming) && !leads_on(node.incoming[node.next_in]))
        ++node.next_in;
      if (node.next_in < length(node.incoming)) {
        path_.push_back(node.incoming[node.next_in]->tail);
      } else {
        levels_[i] = kBarred;
        path_.pop_back();
      }
    }
    if (!path_.empty()) push_along_path();
  }

  void push_along_path() {
    Total &excess = nodes_[path_[0]].excess, &deficit = nodes_[path_.back()].excess;
    Total amount = std::min(excess, -deficit);
    for_steps([&](Total& room, Total& /*back*/) { amount = std::min(amount, room); });
    flow_ += finite_or_refuse(amount);
    for_steps([&](Total& room, Total& back) {
      room -= amount;
      back += amount;
    });
    excess -= amount;
    deficit += amount;
  }

  template <class Visit>
  void for_steps(const Visit& visit) {
    for (Index k = 0; k + 1 < length(path_); ++k) {
      const int i = path_[k], arc = nodes_[i].next_out;
      if (arc == rows_.starts[i + 1]) {
        UsedArc& in = *nodes_[i].incoming[nodes_[i].next_in];
        visit(in.flow, in.room);
        continue;
      }
      UsedArc& out = used_.try_emplace(arc, UsedArc{i, rows_.capacity[arc], 0}).first->second;
      if (!is_used_[arc]) nodes_[rows_.heads[arc]].incoming.push_back(&out);
      is_used_[arc] = true;
      visit(out.room, out.flow);
    }
  }

  ArcList<Capacity> rows_;
  const std::vector<Role>& roles_;
  Executor& executor_;
  int size_;
  std::vector<Node> nodes_;
  std::vector<int> levels_, path_;
  std::vector<bool> is_used_;
  std::unordered_map<int, UsedArc> used_;
  Total flow_ = 0;
  Index work_ = 0;
};

}  // namespace graphopt::detail
