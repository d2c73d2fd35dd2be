// Pseudoflow that keeps its trees and flows while the excesses change, on one part of a graph at a
// time (Hochbaum, 2008).
#pragma once

#include "flow/search/pseudoflow.hpp"

namespace graphopt::detail {

struct NodeList {
  int* nodes;
  int count;

  int operator[](int k) const { return nodes[k]; }
  int* begin() const { return nodes; }
  int* end() const { return nodes + count; }
};

/// No tree may leave a part.
template <class Graph>
class ResumedPseudoflow : Pseudoflow<Graph> {
  using Base = Pseudoflow<Graph>;
  using Base::forest_, Base::graph_, Base::labels_, Base::queue_;

 public:
  ResumedPseudoflow(const Graph& graph, int nodes, Executor& executor)
      : Base(graph, 0, nodes, executor) {
    for (int i = 0; i < nodes; ++i) {
      this->plant(i);
      labels_[i] = Base::kCutOff;
    }
  }

  /// For other parts of the same graph, on another thread.
  ResumedPseudoflow(const ResumedPseudoflow& other, Executor& executor) : Base(other, executor) {}

  /// That of any node may be changed between searches.
  using Base::excess;

  /// Hangs a root from a node of another tree.
  void hang(int root, int arc) { this->merge(root, arc); }

  /// Leaves each node alone, with the flows that the graph holds.
  void forget_trees(NodeList part) {
    for (const int i : part) forest_.make_alone(i);
  }

  /// Returns whether any excess is left that can reach no deficit. `is_eager` is as in
  /// PseudoflowOptions.
  bool resume(NodeList part, bool is_eager) {
    if (!gather_at_roots(part)) return false;
    for (const int i : part) labels_[i] = 0;
    const Index degree = graph_.arcs_among(0, this->size_) / this->size_;
    this->eager_until_ = is_eager ? this->steps_ + 2 * degree * part.count : 0;
    this->search(part, kInfinity);
    bool is_left = false;
    for (const int i : part) {
      labels_[i] = Base::kCutOff;
      is_left |= excess(i) > 0;
    }
    return is_left;
  }

  /// Calls visit(j) for each node to which i could send more than `least`.
  template <class Visit>
  void for_open_arcs(int i, double least, const Visit& visit) {
    for (int arc = graph_.arcs_begin(i), last = graph_.arcs_end(i); arc < last; ++arc)
      if (graph_.residual(i, arc) > least) visit(graph_.head(i, arc));
    if (forest_.parent(i) != kNoNode && forest_.link(i).room > least) visit(forest_.parent(i));
    for (int j = forest_.node(i).first_child; j != kNoNode; j = forest_.node(j).next)
      if (forest_.link(j).back > least) visit(j);
  }

  int parent(int i) const { return forest_.parent(i); }
  void detach(int i) { forest_.detach(i); }

  const TreeArc<double>& link(int i) { return forest_.link(i); }

  /// What could be sent back along the node's tree arc.
  double carried(int i) {
    return parent(i) == kNoNode ? 0 : std::min(forest_.link(i).room, forest_.link(i).back);
  }

 private:
  /// From the leaves up, splitting a tree at each arc that this fills. Returns whether any root
  /// then has excess.
  bool gather_at_roots(NodeList part) {
    int found = 0;
    for (const int i : part)
      if (parent(i) == kNoNode) queue_[found++] = i;
    for (int k = 0; k < found; ++k) {
      for (int j = forest_.node(queue_[k]).first_child; j != kNoNode; j = forest_.node(j).next)
        queue_[found++] = j;
    }
    bool has_excess = false;
    for (int k = found - 1; k >= 0; --k) {
      const int i = queue_[k];
      if (parent(i) != kNoNode) {
        auto& link = forest_.link(i);
        const double sent = std::clamp(excess(i), -link.back, link.room);
        link.push(sent);
        this->store(i);
        excess(parent(i)) += sent;
        excess(i) -= sent;
        if (excess(i) != 0) forest_.detach(i);
      }
      has_excess |= excess(i) > 0;
    }
    return has_excess;
  }
};

}  // namespace graphopt::detail
