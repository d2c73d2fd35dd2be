// A solved graph that can gain nodes and edges, and keeps its flow, its trees and its cut.
#pragma once

#include "flow/layouts/arc_store.hpp"

namespace graphopt::detail {

template <class Value>
class EditableStore : public ArcStore<Value> {
  using Base = ArcStore<Value>;
  using Base::arc_of_edge_, Base::arcs_, Base::graph_, Base::nodes_, Base::places_, Base::size_;

 public:
  using Amount = typename Base::Amount;

  template <class Ends, class Capacities>
  EditableStore(Index nodes, Index edges, const Ends& ends, const Capacities& capacities,
                Executor& executor)
      : Base(nodes, edges, ends, capacities, executor, true),
        most_slots_(2 * Index{slots()} + kSpareSlots) {}

  EditableStore(const EditableStore& other)
      : Base(other), most_slots_(other.most_slots_), ends_(other.ends_), side_(other.side_) {
    if (other.graph_.ends != nullptr) graph_.ends = ends_.data();
  }
  EditableStore& operator=(const EditableStore&) = delete;

  void add_node() {
    list_ends();
    const int end = slots();
    nodes_.grow(size_ + 2, size_ + 1);
    nodes_[size_] = {{0, kNotQueued, 0, kFree, kOrphan}, end, 0, 0};
    if (!places_.empty()) places_.push_back(size_);
    nodes_[++size_].first_arc = end;
    ends_.push_back(end);
    side_.push_back(0);
    graph_.nodes = nodes_.data();
    graph_.ends = ends_.data();
  }

  /// Returns false, and changes nothing, once so many arcs have moved that it is time to rebuild.
  bool add_edge(int edge, int tail, int head, Amount capacity, Amount reverse) {
    list_ends();
    const int i = this->place(tail), j = this->place(head);
    const Index needed = Index{slots()} + degree(i) + degree(j) + 2;
    if (needed > std::min<Index>(most_slots_, std::numeric_limits<int>::max())) return false;
    arcs_.grow(needed, slots());
    graph_.arcs = arcs_.data();
    arc_of_edge_.grow(edge + 1, edge);
    arc_of_edge_[edge] = -1;
    if (i == j) return true;
    const int forward = arc_of_edge_[edge] = extend(i), backward = extend(j);
    arcs_[forward] = {j, backward, capacity, reverse};
    arcs_[backward] = {i, forward, reverse, capacity};
    return true;
  }

  /// The source's side, after a search that may have changed any node, or only those visited.
  const std::vector<std::uint8_t>& side(Executor& executor) {
    return side_ = this->source_side(executor);
  }
  const std::vector<std::uint8_t>& side_after(const std::vector<int>& visited) {
    if (originals_.size() != places_.size()) {
      const auto known = static_cast<int>(originals_.size());
      originals_.resize(places_.size());
      for (int i = known; i < size_; ++i) originals_[places_[i]] = i;
    }
    for (const int i : visited)
      side_[places_.empty() ? i : originals_[i]] = nodes_[i].tree == kSourceTree;
    return side_;
  }

 private:
  static constexpr Index kSpareSlots = 256;

  int& slots() { return nodes_[size_].first_arc; }
  int degree(int i) const { return graph_.arcs_end(i) - graph_.arcs_begin(i); }

  void list_ends() {
    if (graph_.ends != nullptr) return;
    ends_.reserve(size_ + 1);
    for (int i = 0; i < size_; ++i) ends_.push_back(graph_.arcs_end(i));
    graph_.ends = ends_.data();
  }

  /// Moves the node's arcs after all others, and returns a new slot beside them.
  int extend(int i) {
    if (ends_[i] != slots()) {
      const int shift = slots() - nodes_[i].first_arc;
      for (int arc = nodes_[i].first_arc; arc < ends_[i]; ++arc) {
        arcs_[arc + shift] = arcs_[arc];
        arcs_[arcs_[arc].reverse].reverse = arc + shift;
        arcs_[arc] = {Base::kMoved, arc + shift, 0, 0};
      }
      nodes_[i].first_arc += shift;
      if (nodes_[i].parent >= 0) nodes_[i].parent += shift;
      slots() = ends_[i] += shift;
    }
    ends_[i] = ++slots();
    return ends_[i] - 1;
  }

  Index most_slots_;
  std::vector<int> ends_;
  std::vector<std::uint8_t> side_;
  std::vector<int> originals_;  // the inverse of the places
};

}  // namespace graphopt::detail
