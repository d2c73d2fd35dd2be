// The rooted trees of pseudoflow.
#pragma once

#include <memory>
#include <utility>

#include "base/memory.hpp"
#include "flow/capacity.hpp"

namespace graphopt::detail {

constexpr int kNoNode = -1;

/// A node's arc to its parent. While it is in a tree its residuals are kept here, and not in the
/// graph, so that a long push reads one small array.
template <class Amount>
struct TreeArc {
  int parent;
  int arc;  // or, if the graph was asked for the arc from the parent, its complement
  Amount room;
  Amount back;

  void push(Amount amount) {
    room -= amount;
    back += amount;
  }
  TreeArc turned(int child) const { return {child, ~arc, back, room}; }
  static Amount flow() { return 0; }  // the residuals tell it
  static void forget_flow() {}
};

/// A float's flow cannot be read off its residuals, which may be huge or infinite.
template <>
struct TreeArc<double> {
  int parent;
  int arc;
  double room;
  double back;
  double pushed = 0;

  void push(double amount) {
    room -= amount;
    back += amount;
    pushed += amount;
  }
  TreeArc turned(int child) const { return {child, ~arc, back, room, -pushed}; }
  double flow() const { return pushed; }
  void forget_flow() { pushed = 0; }
};

struct Siblings {
  int first_child;
  int next;
  int previous;  // the first child's is the last
};

/// A Node has the fields of Siblings, and a Link is a TreeArc. Copies share their trees, so that
/// threads can each work on some.
template <class Node, class Link>
class Forest {
 public:
  Forest() = default;
  explicit Forest(int size)
      : arrays_(std::make_shared<Arrays>(Arrays{Buffer<Node>(size), Buffer<Link>(size)})),
        nodes_(arrays_->nodes.data()),
        links_(arrays_->links.data()) {}

  Node& node(int i) { return nodes_[i]; }
  Link& link(int i) { return links_[i]; }
  int parent(int i) const { return links_[i].parent; }
  void make_alone(int i) { links_[i].parent = nodes_[i].first_child = kNoNode; }

  void detach(int i) {
    const Node& node = nodes_[i];
    int& first = nodes_[std::exchange(links_[i].parent, kNoNode)].first_child;
    nodes_[node.next == kNoNode ? first : node.next].previous = node.previous;
    (first == i ? first : nodes_[node.previous].next) = node.next;
  }

  /// Hangs i from another tree, and turns round the path from i to its former root.
  void hang(int i, Link link) {
    while (links_[i].parent != kNoNode) {
      const Link former = links_[i];
      detach(i);
      attach(i, link);
      link = former.turned(i);
      i = former.parent;
    }
    attach(i, link);
  }

 private:
  /// As the last child. A search from the new root then goes on where it was, and does not first
  /// walk back along the path that was turned.
  void attach(int i, const Link& link) {
    links_[i] = link;
    nodes_[i].next = kNoNode;
    int& first = nodes_[link.parent].first_child;
    if (first == kNoNode) {
      nodes_[i].previous = first = i;
    } else {
      nodes_[i].previous = std::exchange(nodes_[first].previous, i);
      nodes_[nodes_[i].previous].next = i;
    }
  }

  struct Arrays {
    Buffer<Node> nodes;
    Buffer<Link> links;
  };

  std::shared_ptr<Arrays> arrays_;
  Node* nodes_ = nullptr;
  Link* links_ = nullptr;
};

}  // namespace graphopt::detail
