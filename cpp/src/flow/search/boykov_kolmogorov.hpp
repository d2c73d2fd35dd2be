// The augmenting-path search of Boykov and Kolmogorov (2004), on any graph layout.
//
// A tree grows from each terminal. Where they touch, flow is pushed along the path; the nodes that
// this cuts off are orphans, and look for new parents. The terminals are implicit: a node with
// positive excess is a root of the source's tree, and one with negative excess of the sink's.
//
// A Graph provides node(i) with the fields of TreeState and `excess` and `parent`; arcs_begin(i),
// arcs_end(i), head(i, arc), reverse(arc), parent_of(i) and set_parent(i, arc, head); residual(i,
// arc), reverse_residual(arc, head) and push(i, arc, head, amount). If it says that it kHidesNodes,
// reveal(i) sets a hidden node's excess and residuals when the source's tree first reaches it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "flow/capacity.hpp"

namespace graphopt::detail {

enum Tree : std::uint8_t { kFree, kSourceTree, kSinkTree, kHidden };

// Values of `parent` that are not arcs.
constexpr int kRoot = -1;
constexpr int kOrphan = -2;

constexpr int kNotQueued = -1;

/// What the search keeps in each node. `depth` was the distance to the root at time `stamp`.
/// Toward the root stamps never fall, and at equal stamps depths never rise.
template <class Parent>
struct TreeState {
  std::uint32_t stamp;
  int next_active;  // the last in the queue points to itself
  std::uint16_t depth;
  Tree tree;
  Parent parent;  // the arc to it
};

/// A unit of work is a look at an arc or a step along a path.
struct Budget {
  Index work = std::numeric_limits<Index>::max();
  Index long_steps =
      std::numeric_limits<Index>::max();  ///< along paths, past the first few of each
  Index free_steps = 0;                   ///< those few
};

/// What a caller keeps between searches, so that a small one costs little in a large graph.
struct SearchMemory {
  Buffer<int> branches;      ///< of the present path; only as much is touched as the longest needs
  std::vector<int> visited;  ///< every node that may have changed its tree, until there are `most`
  std::size_t most = 0;
};

/// A search confined to the nodes [begin, end). It ignores all arcs that leave them.
template <class Graph>
class Search {
 public:
  using Amount = typename Graph::Amount;
  using Total = typename Graph::Total;

  Search(const Graph& graph, int begin, int end, std::uint32_t time)
      : graph_(graph), begin_(begin), count_(end - begin), time_(time) {}

  void use(SearchMemory& memory) { memory_ = &memory; }

  Total flow() const { return flow_; }
  std::uint32_t time() const { return time_; }

  /// Starts from the excesses alone.
  void plant_trees() { plant_trees_among(NodeRange{begin_, count_}); }

  /// All other nodes must be hidden, and have no open arc from these.
  template <class Nodes>
  void plant_trees_among(const Nodes& nodes) {
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      if (graph_.node(nodes[k]).excess > 0) push_to_neighbours(nodes[k]);
    }
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      graph_.node(nodes[k]).next_active = kNotQueued;
      make_root(nodes[k]);
    }
    // No arc is open from one tree to the other, so a tree can grow only into free nodes.
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      const int i = nodes[k];
      if (graph_.node(i).tree != kFree) continue;
      for_arcs(i, [&](int arc, int j) {
        const Tree tree = graph_.node(j).tree;
        if (((tree == kSourceTree) & (graph_.reverse_residual(arc, j) > 0)) |
            ((tree == kSinkTree) & (graph_.residual(i, arc) > 0)))
          activate(j);
      });
    }
  }

  /// Starts from one hidden node.
  void plant(int i) {
    graph_.reveal(i);
    graph_.node(i).next_active = kNotQueued;
    make_root(i);
    if (graph_.node(i).tree == kSourceTree) activate(i);
  }

  /// Queues those of the nodes [begin, end) whose trees can grow.
  void wake_frontier(int begin, int end) {
    for (int i = begin; i < end; ++i) {
      const Tree tree = graph_.node(i).tree;
      if (tree == kFree) continue;
      bool borders = graph_.arcs_end(i) - graph_.arcs_begin(i) > 32;  // all but sure, with so many
      if (!borders)
        for_arcs(i, [&](int /*arc*/, int j) { borders |= graph_.node(j).tree != tree; });
      if (borders) activate(i);
    }
  }

  /// Repairs the trees around nodes whose excess or arcs have changed.
  void repair(const std::vector<int>& changed) {
    tick();
    for (const int i : changed) {
      auto& node = graph_.node(i);
      const Tree before = node.tree;
      if (node.excess != 0) {
        make_root(i);
        if (before != kFree && node.tree != before) desert(i, before);
      } else if (before != kFree && node.parent != kOrphan && !has_open_parent(i)) {
        make_orphan(i);
      }
      if (node.tree != kFree) activate(i);
    }
    adopt_orphans();
  }

  /// Returns false, with a valid flow but unfinished trees, if it passes the budget. It can then
  /// be run again.
  bool run(Executor& executor, const Budget& budget = {}) {
    executor_ = &executor;
    for (int i = next_active(); i >= 0; i = next_active()) {
      // A node may touch the other tree many times. A neighbour that it has passed, and that then
      // falls free, queues it again.
      int arc = graph_.arcs_begin(i);
      for (Tree tree = graph_.node(i).tree; tree != kFree; tree = graph_.node(i).tree) {
        if (!(tree == kSourceTree ? grow<kSourceTree>(i, arc) : grow<kSinkTree>(i, arc))) break;
        tick();
        adopt_orphans();
        if (work_ > budget.work || steps_ - paths_ * budget.free_steps > budget.long_steps) {
          activate(i);
          return false;
        }
      }
      spend(i);
    }
    return true;
  }

 private:
  static constexpr int kDeepest = 65535;

  struct NodeRange {
    int first;
    unsigned count;

    std::size_t size() const { return count; }
    int operator[](std::size_t k) const { return first + static_cast<int>(k); }
  };

  template <class Visit>
  void for_arcs(int i, const Visit& visit) {
    const int last = graph_.arcs_end(i);
    for (int arc = graph_.arcs_begin(i); arc < last; ++arc) {
      const int j = graph_.head(i, arc);
      if (holds(j)) visit(arc, j);
    }
  }

  bool holds(int j) const { return static_cast<unsigned>(j) - begin_ < count_; }

  /// The room for flow along the arc from i to j if it were a tree edge with i as the parent.
  template <Tree Side>
  Amount room_to_child(int i, int arc, int j) {
    return Side == kSourceTree ? graph_.residual(i, arc) : graph_.reverse_residual(arc, j);
  }
  template <Tree Side>
  Amount room_to_parent(int i, int arc, int j) {
    return Side == kSourceTree ? graph_.reverse_residual(arc, j) : graph_.residual(i, arc);
  }

  bool has_open_parent(int i) {
    const auto& node = graph_.node(i);
    if (node.parent == kRoot) return false;
    const int j = graph_.parent_of(i);
    return (node.tree == kSourceTree ? room_to_parent<kSourceTree>(i, node.parent, j)
                                     : room_to_parent<kSinkTree>(i, node.parent, j)) > 0;
  }

  /// Counts a look at each of i's arcs.
  void spend(int i) {
    if (memory_ != nullptr && memory_->visited.size() < memory_->most)
      memory_->visited.push_back(i);
    work_ += 1 + graph_.arcs_end(i) - graph_.arcs_begin(i);
    if (work_ < next_poll_) return;
    next_poll_ = work_ + (1 << 18);
    if (executor_ != nullptr) executor_->poll();
  }

  void tick() {
    if (++time_ < 0xFFFFFF00U) return;
    for (unsigned k = 0; k < count_; ++k)
      graph_.node(begin_ + k).stamp = graph_.node(begin_ + k).depth = 0;
    time_ = 1;
  }

  void activate(int i) {
    if (graph_.node(i).next_active != kNotQueued) return;
    graph_.node(i).next_active = i;
    (last_active_ >= 0 ? graph_.node(last_active_).next_active : first_active_) = i;
    last_active_ = i;
  }

  int next_active() {
    const int i = first_active_;
    if (i < 0) return i;
    first_active_ = graph_.node(i).next_active;
    if (first_active_ == i) first_active_ = last_active_ = -1;
    graph_.node(i).next_active = kNotQueued;
    return i;
  }

  void make_root(int i) {
    auto& node = graph_.node(i);
    node.tree = static_cast<Tree>(kSourceTree * (node.excess > 0) + kSinkTree * (node.excess < 0));
    node.parent = kOrphan + (kRoot - kOrphan) * (node.excess != 0);
    node.stamp = time_;
    node.depth = 1;
  }

  void make_orphan(int i) {
    graph_.node(i).parent = kOrphan;
    orphans_.push_back(i);
  }

  /// Tells the neighbours that i has left their tree.
  void desert(int i, Tree old_tree) {
    for_arcs(i, [&](int arc, int j) {
      if (graph_.node(j).tree != old_tree) return;
      activate(j);
      if (graph_.node(j).parent == graph_.reverse(arc)) make_orphan(j);
    });
  }

  /// Paths of one arc need no trees.
  void push_to_neighbours(int i) {
    auto& excess = graph_.node(i).excess;
    for (int arc = graph_.arcs_begin(i), last = graph_.arcs_end(i); arc < last; ++arc) {
      const int j = graph_.head(i, arc);
      if (!holds(j) || graph_.node(j).excess >= 0 || graph_.residual(i, arc) == 0) continue;
      auto& other = graph_.node(j).excess;
      const Amount amount =
          finite_or_refuse(at_most(at_most(graph_.residual(i, arc), excess), -other));
      graph_.push(i, arc, j, amount);
      excess -= amount;
      other += amount;
      flow_ += amount;
      if (excess == 0) return;
    }
  }

  template <class Excess>
  static Amount at_most(const Amount& amount, const Excess& excess) {
    return static_cast<Total>(excess) < static_cast<Total>(amount) ? static_cast<Amount>(excess)
                                                                   : amount;
  }

  /// Claims i's free neighbours, from this arc on. At one in the other tree, it augments and
  /// returns true.
  template <Tree Side>
  bool grow(int i, int& next_arc) {
    const auto& node = graph_.node(i);
    const std::uint32_t stamp = node.stamp;
    const int depth = std::min(node.depth + 1, kDeepest);
    const int last = graph_.arcs_end(i);
    for (int arc = next_arc; arc < last; ++arc) {
      const int j = graph_.head(i, arc);
      if (!holds(j) || room_to_child<Side>(i, arc, j) == 0) continue;
      auto& other = graph_.node(j);
      if constexpr (Graph::kHidesNodes) {
        if (other.tree == kHidden && Side == kSinkTree) continue;
        if (other.tree == kHidden) plant(j);
      }
      if (other.tree == kFree) {
        other.tree = Side;
        activate(j);
      } else if (other.tree != Side) {
        Side == kSourceTree ? augment(i, arc, j) : augment(j, graph_.reverse(arc), i);
        next_arc = arc;
        return true;
      } else if (other.stamp > stamp || other.depth <= depth) {
        continue;  // otherwise i is a shortcut for j
      }
      graph_.set_parent(j, graph_.reverse(arc), i);
      other.stamp = stamp;
      other.depth = depth;
    }
    return false;
  }

  /// Steps from i to its parent, noting i, unless it is a root.
  template <Tree Side>
  bool climb(int& i, int*& noted, Amount& amount) {
    const auto arc = graph_.node(i).parent;
    if (arc == kRoot) return false;
    const int j = graph_.parent_of(i);
    amount = std::min(amount, room_to_parent<Side>(i, arc, j));
    *noted++ = std::exchange(i, j);
    return true;
  }

  /// Along the nodes from `first` to the root at `last`.
  template <Tree Side>
  void push_along_branch(const int* first, const int* last, const Amount& amount) {
    for (; first < last; ++first) {
      const int i = first[0], j = first[1];
      const auto arc = graph_.node(i).parent;
      Side == kSourceTree ? graph_.push(j, graph_.reverse(arc), i, amount)
                          : graph_.push(i, arc, j, amount);
      if (room_to_parent<Side>(i, arc, j) == 0) make_orphan(i);
    }
    auto& excess = graph_.node(*last).excess;
    Side == kSourceTree ? excess -= amount : excess += amount;
    if (excess == 0) make_orphan(*last);
  }

  /// Each step waits for the last, so the two branches are climbed together, and only once.
  void augment(int tail, int arc, int head) {
    Buffer<int>& branches = memory_ != nullptr ? memory_->branches : branches_;
    branches.ensure(2 * Index{count_});
    int *const up = branches.data(), *const down = up + count_;
    int *up_end = up, *down_end = down, source = tail, sink = head;
    Amount amount = graph_.residual(tail, arc);
    while (climb<kSourceTree>(source, up_end, amount) && climb<kSinkTree>(sink, down_end, amount)) {
    }
    while (climb<kSourceTree>(source, up_end, amount)) {
    }
    while (climb<kSinkTree>(sink, down_end, amount)) {
    }
    amount = at_most(at_most(amount, graph_.node(source).excess), -graph_.node(sink).excess);
    graph_.push(tail, arc, head, finite_or_refuse(amount));
    *up_end = source;
    *down_end = sink;
    push_along_branch<kSourceTree>(up, up_end, amount);
    push_along_branch<kSinkTree>(down, down_end, amount);
    flow_ += amount;
    ++paths_;
    const Index steps = (up_end - up) + (down_end - down);
    steps_ += steps;
    work_ += steps;
  }

  /// The orphan nearest its root goes first, then its descendants breadth first, and so on.
  void adopt_orphans() {
    while (!orphans_.empty()) {
      const std::size_t first = orphans_.size() - 1;
      for (std::size_t k = first; k < orphans_.size(); ++k) {
        const int i = orphans_[k];
        const auto& node = graph_.node(i);
        if (node.parent != kOrphan) continue;  // repair() made it a root since
        spend(i);
        if (node.tree == kSourceTree) {
          adopt<kSourceTree>(i);
        } else if (node.tree == kSinkTree) {
          adopt<kSinkTree>(i);
        }
      }
      orphans_.resize(first);
    }
  }

  /// The distance from i to its root, which it notes along the way; 0 if an orphan intervenes.
  int rooted_depth(int start) {
    int depth = 0;
    for (int i = start;; i = graph_.parent_of(i)) {
      auto& node = graph_.node(i);
      if (node.parent == kOrphan) {
        work_ += depth;
        return 0;
      }
      if (node.parent == kRoot) {
        node.stamp = time_;
        node.depth = 1;
      }
      if (node.stamp == time_) {
        depth += node.depth;
        break;
      }
      ++depth;
    }
    int left = depth;
    for (int i = start; graph_.node(i).stamp != time_; i = graph_.parent_of(i)) {
      graph_.node(i).stamp = time_;
      graph_.node(i).depth = std::min(left--, kDeepest);
    }
    work_ += depth - left;
    return depth;
  }

  template <Tree Side>
  void adopt(int i) {
    int best_arc = kOrphan;
    int best_depth = std::numeric_limits<int>::max();
    for_arcs(i, [&](int arc, int j) {
      if (graph_.node(j).tree != Side || room_to_parent<Side>(i, arc, j) == 0) return;
      const int depth = rooted_depth(j);
      if (depth == 0 || depth >= best_depth) return;
      best_depth = depth;
      best_arc = arc;
    });
    auto& node = graph_.node(i);
    if (best_arc != kOrphan) {
      graph_.set_parent(i, best_arc, graph_.head(i, best_arc));
      node.stamp = time_;
      node.depth = std::min(best_depth + 1, kDeepest);
      return;
    }
    node.tree = kFree;
    for_arcs(i, [&](int arc, int j) {
      if (graph_.node(j).tree != Side) return;
      if (room_to_parent<Side>(i, arc, j) > 0) activate(j);
      if (graph_.node(j).parent == graph_.reverse(arc)) make_orphan(j);
    });
  }

  Graph graph_;  // a view, copied so that the compiler knows that writing a node cannot change it
  int begin_;
  unsigned count_;
  std::uint32_t time_;
  Total flow_ = 0;
  int first_active_ = -1;
  int last_active_ = -1;
  std::vector<int> orphans_;
  Buffer<int> branches_;
  SearchMemory* memory_ = nullptr;
  Index paths_ = 0;
  Index steps_ = 0;
  Index work_ = 0;
  Index next_poll_ = 0;
  Executor* executor_ = nullptr;
};

}  // namespace graphopt::detail
