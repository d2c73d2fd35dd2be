// Hochbaum's (2008) pseudoflow with highest labels, on any graph layout. Its work is polynomial.
//
// Only the roots of a forest hold excess. A tree with positive excess hangs itself from a neighbour
// that is nearer to a deficit, and pushes all its excess to the new root; it splits at each arc
// that this fills. A label is a lower bound on the distance to a deficit, and labels never fall
// from a root to its leaves.
#pragma once

#include <limits>
#include <vector>

#include "base/executor.hpp"
#include "flow/search/forest.hpp"
#include "flow/search/push_relabel.hpp"

namespace graphopt::detail {

struct PseudoflowOptions {
  /// Exact distances lead the flow straight across a large image, but can hide the gaps that end
  /// the search. So after this many rounds of them it goes on from labels of zero.
  int exact_rounds = 0;
  bool gives_up = false;  ///< after those rounds
  /// Serves a root as soon as it gains excess, while its tree is in the cache. Excesses then do not
  /// gather before they travel, so this suits only short journeys, and stops if they grow long.
  bool is_eager = false;
  int push_rounds = 0;  ///< of push-relabel, which goes first, in a whole general graph
};

/// How much larger than the flow a float's excess may be. More saves a round now and then, and
/// loses digits.
constexpr double kMostExcessPerFlow = 512;

template <class Total>
struct Progressed {
  Total flow;
  bool is_done;
};

/// Confined to the nodes [begin, end), which it numbers from 0. The Graph is as for Search.
template <class Graph>
class Pseudoflow {
 public:
  using Amount = typename Graph::Amount;
  using Total = typename Graph::Total;

  static double bytes_for(int nodes) { return (sizeof(Node) + sizeof(Link) + 8.0) * nodes; }

  Pseudoflow(const Graph& graph, int begin, int end, Executor& executor)
      : graph_(graph), begin_(begin), size_(end - begin), executor_(executor) {
    require_room(bytes_for(size_), "use Boykov-Kolmogorov", "a pseudoflow on ", size_, " nodes");
    forest_ = Forest<Node, Link>(size_);
    labels_ = Buffer<int>(size_);
    queue_ = Buffer<int>(size_);
  }

  /// To be set for every node before run(), which changes it.
  Total& excess(int i) { return forest_.node(i - begin_).excess; }

  /// Moves excess until none can reach a deficit, and returns how much did. Without exact rounds,
  /// it keeps out of the `barred` nodes.
  Progressed<Total> run(PseudoflowOptions settings, const std::vector<int>& barred = {}) {
    flow_ = 0;
    if (push_and_relabel(settings.push_rounds)) return {flow_, true};
    for (int i = 0; i < size_; ++i) {
      plant(i);
      labels_[i] = 0;
    }
    for (const int i : barred) labels_[i] = kCutOff;
    eager_until_ = settings.is_eager ? steps_ + 2 * graph_.arcs_among(begin_, begin_ + size_) : 0;
    bool is_done = false;
    for (int round = 0; round < settings.exact_rounds && !is_done; ++round) {
      label_by_distance();
      is_done = search(AllNodes{size_},
                       kScansOfEachArc * (graph_.arcs_among(begin_, begin_ + size_) + size_));
    }
    if (!is_done && !settings.gives_up) {
      for (int i = 0; i < size_; ++i) labels_[i] = labels_[i] == kCutOff ? kCutOff : 0;
      is_done = search(AllNodes{size_}, kInfinity);
    }
    return {flow_, is_done};
  }

 protected:
  static constexpr int kCutOff = std::numeric_limits<int>::max();  // the label of no way out

  static constexpr double kScansOfEachArc = 4;  // in a round; finding the distances costs about two

  using Link = TreeArc<Amount>;
  struct Node : Siblings {
    int next_arc;  // those before it lead to no lower label
    int first_arc;
    int end_arc;
    Total excess;
  };

  /// The nodes with one label, and a queue of those with excess.
  struct Level {
    int count = 0;
    int first = kNoNode;
    int last = kNoNode;
  };

  /// What the search takes for a list of nodes.
  struct AllNodes {
    int count;
    int operator[](int k) const { return k; }
  };

  /// Another search of the same forest. It sees no node until that is given a label.
  Pseudoflow(const Pseudoflow& other, Executor& executor)
      : graph_(other.graph_),
        begin_(other.begin_),
        size_(other.size_),
        executor_(executor),
        forest_(other.forest_),
        labels_(size_, kCutOff),
        queue_(size_) {}

  void plant(int i) {
    forest_.make_alone(i);
    forest_.node(i).first_arc = graph_.arcs_begin(begin_ + i);
    forest_.node(i).end_arc = graph_.arcs_end(begin_ + i);
  }

  int head(int i, int arc) const { return graph_.head(begin_ + i, arc) - begin_; }
  bool holds(int j) const { return static_cast<unsigned>(j) < static_cast<unsigned>(size_); }

  bool push_and_relabel([[maybe_unused]] int rounds) {
    if constexpr (kStoresArcs<Graph>) {
      if (rounds == 0) return false;
      PushRelabel<Graph> search(graph_, size_, executor_);
      for (int i = 0; i < size_; ++i) search.excess(i) = excess(i);
      const bool is_done = search.run(rounds);
      for (int i = 0; i < size_; ++i) excess(i) = search.excess(i);
      flow_ = search.flow();
      return is_done;
    }
    return false;
  }

  /// The search mostly waits for memory, so it asks early for the arcs that it will scan next.
  void prefetch(int i) {
    if (i != kNoNode) graph_.prefetch(begin_ + i, forest_.node(i).first_arc);
  }

  /// Also cuts the tree arcs along which labels would then fall.
  void label_by_distance() {
    int found = 0;
    for (int i = 0; i < size_; ++i) {
      labels_[i] = forest_.node(i).excess < 0 ? 0 : kCutOff;
      if (labels_[i] == 0) queue_[found++] = i;
    }
    for (int k = 0; k < found && found < size_; ++k) {
      if (k % 65536 == 0) executor_.poll();
      const int i = queue_[k], label = labels_[i] + 1, last = graph_.arcs_end(begin_ + i);
      for (int arc = graph_.arcs_begin(begin_ + i); arc < last; ++arc) {
        const int j = head(i, arc);
        if (!holds(j) || labels_[j] != kCutOff || graph_.reverse_residual(arc, begin_ + j) == 0)
          continue;
        labels_[j] = label;
        queue_[found++] = j;
      }
    }
    for (int i = 0; i < size_; ++i)
      if (forest_.parent(i) != kNoNode && labels_[forest_.parent(i)] > labels_[i])
        forest_.detach(i);
  }

  /// From the present labels. Returns false if relabelling scans more than this many arcs. All
  /// other nodes must be cut off.
  template <class Nodes>
  bool search(const Nodes& nodes, double budget) {
    scanned_ = 0;
    levels_.assign(1, {});
    highest_ = 0;
    for (int k = 0; k < nodes.count; ++k) {
      const int i = nodes[k];
      if (labels_[i] == kCutOff) continue;
      if (labels_[i] >= length(levels_)) levels_.resize(labels_[i] + 1);
      ++levels_[labels_[i]].count;
      forest_.node(i).next_arc = forest_.node(i).first_arc;
      if (forest_.node(i).excess > 0) enqueue(i);
    }
    Index next_poll = 0;
    int root = next_root();
    for (; root != kNoNode && scanned_ <= budget; root = next_root()) {
      if (!drain(root) && !hang_lower(root)) rise(root);
      if (++steps_ + scanned_ < next_poll) continue;
      next_poll = steps_ + scanned_ + (1 << 16);
      executor_.report({"pseudoflow", steps_ + scanned_, 0});
    }
    for (int k = 0; k < nodes.count; ++k)
      if (forest_.parent(nodes[k]) != kNoNode) store(nodes[k]);
    return root == kNoNode;
  }

  void enqueue(int root, bool goes_first = false) {
    Level& level = levels_[labels_[root]];
    int& next = forest_.node(root).next;  // a root has no siblings
    if (level.first == kNoNode) {
      next = kNoNode;
      level.first = level.last = root;
    } else if (goes_first) {
      next = std::exchange(level.first, root);
    } else {
      next = kNoNode;
      forest_.node(std::exchange(level.last, root)).next = root;
    }
    highest_ = std::max(highest_, labels_[root]);
  }

  int next_root() {
    while (highest_ > 0 && levels_[highest_].first == kNoNode) --highest_;
    const int root = levels_[highest_].first;
    if (root == kNoNode) return root;
    const int next = levels_[highest_].first = forest_.node(root).next;
    prefetch(next);
    if (next != kNoNode) __builtin_prefetch(&forest_.node(std::max(forest_.node(next).next, 0)));
    return root;
  }

  /// An open arc from i to a node with this label, or -1. It is never an arc of i's tree.
  int arc_to(int i, int label) {
    Node& node = forest_.node(i);
    for (int arc = node.next_arc, last = label < 0 ? arc : node.end_arc; arc < last; ++arc) {
      const int j = head(i, arc);
      if (holds(j) && labels_[j] == label && graph_.residual(begin_ + i, arc) > 0)
        return node.next_arc = arc;
    }
    node.next_arc = node.end_arc;
    return -1;
  }

  /// Fills the root's own arcs to the next lower label, for which the trees need not change, until
  /// one can take all that is left. Returns whether one did.
  bool drain(int root) {
    Total& excess = forest_.node(root).excess;
    for (int arc = 0; (arc = arc_to(root, labels_[root] - 1)) >= 0;) {
      const Amount room = graph_.residual(begin_ + root, arc);
      if (static_cast<Total>(room) >= excess) {
        merge(root, arc);
        push_from(root, std::exchange(excess, 0));
        return true;
      }
      excess -= room;
      graph_.push(begin_ + root, arc, begin_ + head(root, arc), room);
      push_from(head(root, arc), room);
    }
    return false;
  }

  /// Looks, depth first among the nodes that share the root's label, for an arc to a lower one. If
  /// there is one, it merges there. Each node that leads to none is relabelled.
  bool hang_lower(int root) {
    const int label = labels_[root];
    if (label + 1 == length(levels_)) levels_.emplace_back();
    for (int i = root, child = forest_.node(i).first_child;;) {
      while (child != kNoNode && labels_[child] != label) child = forest_.node(child).next;
      if (child == kNoNode) {
        relabel(i, label);
        if (i == root) return false;
        child = forest_.node(i).next;
        i = forest_.parent(i);
        continue;
      }
      i = child;
      child = forest_.node(i).first_child;
      prefetch(child);
      prefetch(forest_.node(i).next);
      if (const int arc = arc_to(i, label - 1); arc >= 0) {
        merge(i, arc);
        push_from(root, std::exchange(forest_.node(root).excess, 0));
        return true;
      }
    }
  }

  void relabel(int i, int label) {
    Node& node = forest_.node(i);
    --levels_[label].count;
    ++levels_[labels_[i] = label + 1].count;
    node.next_arc = node.first_arc;
    scanned_ += 1 + node.end_arc - node.first_arc;
  }

  /// A relabelled root waits again, unless it left its level empty: no path crosses such a gap.
  void rise(int root) {
    if (levels_[labels_[root] - 1].count > 0) return enqueue(root);
    queue_[0] = root;
    for (int k = 0, found = 1; k < found; ++k) {
      const int i = queue_[k];
      if (labels_[i] != kCutOff) --levels_[labels_[i]].count;
      labels_[i] = kCutOff;
      for (int j = forest_.node(i).first_child; j != kNoNode; j = forest_.node(j).next)
        queue_[found++] = j;
    }
  }

  void merge(int i, int arc) {
    const int j = head(i, arc);
    forest_.hang(
        i, {j, arc, graph_.residual(begin_ + i, arc), graph_.reverse_residual(arc, begin_ + j)});
  }

  /// Sends flow that has come to i on towards its root.
  void push_from(int i, Total amount) {
    for (int parent = forest_.parent(i); parent != kNoNode;
         i = parent, parent = forest_.parent(i)) {
      ++steps_;
      Link& link = forest_.link(i);
      if (static_cast<Total>(link.room) >= amount) {
        link.push(static_cast<Amount>(amount));
        continue;
      }
      forest_.node(i).excess = amount - link.room;
      amount = link.room;
      link.push(link.room);
      store(i);
      forest_.detach(i);
      enqueue(i);
      if (amount == 0) return;
    }
    const Total before = forest_.node(i).excess;
    forest_.node(i).excess += amount;
    if (before < 0) flow_ += std::min(amount, -before);
    if (before <= 0 && forest_.node(i).excess > 0) enqueue(i, steps_ < eager_until_);
  }

  /// Tells the graph what has passed along i's tree arc.
  void store(int i) {
    const Link link = forest_.link(i).arc >= 0 ? forest_.link(i) : forest_.link(i).turned(i);
    const int tail = link.parent == i ? forest_.parent(i) : i;
    graph_.update(begin_ + tail, link.arc, begin_ + link.parent, link.room, link.back, link.flow());
    forest_.link(i).forget_flow();
  }

  Graph graph_;
  int begin_;
  int size_;
  Executor& executor_;
  Forest<Node, Link> forest_;
  Buffer<int> labels_;  // apart from the nodes, since every scan reads them
  Buffer<int> queue_;
  std::vector<Level> levels_;
  int highest_ = 0;
  Total flow_ = 0;
  Index steps_ = 0;
  Index scanned_ = 0;
  Index eager_until_ = 0;
};

}  // namespace graphopt::detail
