// A part is cut at the fraction t where it balances. All is multiplied by t's denominator, so
// nothing is ever divided, and each cut starts from no flow.
#include "flow/parametric/exact/exact_cuts.hpp"

#include <numeric>

#include "base/disjoint_sets.hpp"
#include "flow/search/boykov_kolmogorov.hpp"

namespace graphopt::detail {
namespace {

/// A view, as Search takes it.
struct ExactGraph {
  using Amount = Dyadic;
  using Total = Dyadic;

  struct Node : TreeState<int> {
    Dyadic excess;
  };
  struct Arc {
    int head, reverse;
    Dyadic residual;
  };

  static constexpr bool kHidesNodes = false;

  Node& node(Index i) const { return nodes[i]; }
  int arcs_begin(int i) const { return starts[i]; }
  int arcs_end(int i) const { return starts[i + 1]; }
  int reverse(int arc) const { return arcs[arc].reverse; }
  int head(int /*i*/, int arc) const { return arcs[arc].head; }
  int parent_of(int i) const { return arcs[nodes[i].parent].head; }
  void set_parent(int i, int arc, int /*head*/) const { nodes[i].parent = arc; }
  const Dyadic& residual(int /*i*/, int arc) const { return arcs[arc].residual; }
  const Dyadic& reverse_residual(int arc, int /*head*/) const {
    return arcs[reverse(arc)].residual;
  }
  void push(int /*i*/, int arc, int /*head*/, const Dyadic& amount) const {
    arcs[arc].residual -= amount;
    arcs[reverse(arc)].residual += amount;
  }

  Node* nodes;
  Arc* arcs;
  const int* starts;
};

class ExactCuts {
 public:
  ExactCuts(std::vector<Dyadic> bases, const std::vector<double>& slopes,
            std::vector<FlowingEdge>& edges, Executor& executor)
      : bases_(std::move(bases)),
        slopes_(slopes),
        edges_(edges),
        executor_(executor),
        places_(slopes.size()),
        thresholds_(slopes.size()) {}

  std::vector<double> run() {
    Part whole{std::vector<int>(slopes_.size()), std::vector<int>(edges_.size())};
    std::iota(whole.nodes.begin(), whole.nodes.end(), 0);
    std::iota(whole.edges.begin(), whole.edges.end(), 0);
    queue_connected_sets(whole);
    while (!parts_.empty()) {
      executor_.poll();
      const Part part = std::move(parts_.back());
      parts_.pop_back();
      divide(part);
    }
    return std::move(thresholds_);
  }

 private:
  struct Part {
    std::vector<int> nodes, edges;
    double lower = -kInfinity, upper = kInfinity;  // its thresholds lie between
  };

  void number_nodes(const Part& part) {
    for (int k = 0; k < length(part.nodes); ++k) places_[part.nodes[k]] = k;
  }

  void queue_connected_sets(const Part& part) {
    number_nodes(part);
    DisjointSets sets(static_cast<int>(part.nodes.size()));
    for (const int e : part.edges) sets.join(places_[edges_[e].tail], places_[edges_[e].head]);
    std::vector<Index> slots(part.nodes.size());
    for (int k = 0; k < length(part.nodes); ++k) {
      if (sets.find(k) == k) parts_.push_back({{}, {}, part.lower, part.upper});
      slots[k] = sets.find(k) == k ? length(parts_) - 1 : slots[sets.find(k)];
      parts_[slots[k]].nodes.push_back(part.nodes[k]);
    }
    for (const int e : part.edges) parts_[slots[places_[edges_[e].tail]]].edges.push_back(e);
  }

  void divide(const Part& part) {
    Dyadic lack, slope;
    for (const int i : part.nodes) {
      lack -= bases_[i];
      slope += slopes_[i];
    }
    const bool is_flat = slope == 0;
    const double t = is_flat ? part.lower : std::clamp(lack.over(slope), part.lower, part.upper);
    std::vector<std::uint8_t> side = cut(part, is_flat ? Dyadic() : lack, is_flat ? 1 : slope);
    if (is_flat || std::find(side.begin(), side.end(), 1) == side.end()) {
      // A node that is only tied waits as long as it may.
      if (!is_flat) side = reached_from_slopes(part);
      for (const int i : part.nodes) thresholds_[i] = side[places_[i]] != 0 ? t : part.upper;
      return;
    }
    Part earlier{{}, {}, part.lower, t}, later{{}, {}, t, part.upper};
    for (const int i : part.nodes) (side[places_[i]] != 0 ? earlier : later).nodes.push_back(i);
    for (const int e : part.edges) {
      FlowingEdge& edge = edges_[e];
      const bool starts_earlier = side[places_[edge.tail]] != 0;
      if (side[places_[edge.tail]] == side[places_[edge.head]]) {
        (starts_earlier ? earlier : later).edges.push_back(e);
        continue;
      }
      edge.flow = starts_earlier ? edge.capacity : -edge.reverse;
      bases_[edge.tail] -= edge.flow;
      bases_[edge.head] += edge.flow;
    }
    queue_connected_sets(earlier);
    queue_connected_sets(later);
  }

  /// The source's side at t = numerator / denominator. It sets the edges' flows.
  std::vector<std::uint8_t> cut(const Part& part, const Dyadic& numerator,
                                const Dyadic& denominator) {
    const auto count = static_cast<int>(part.nodes.size());
    number_nodes(part);
    nodes_.assign(count, {});
    Dyadic supply;
    for (const int i : part.nodes) {
      Dyadic& excess = nodes_[places_[i]].excess = bases_[i] * denominator;
      excess += numerator * slopes_[i];
      supply += excess > 0 ? excess : Dyadic();
    }
    // No path can fill an arc that holds more than all the supply, and here that is no estimate.
    supply += denominator;
    const auto room = [&](double capacity) {
      return capacity < kInfinity ? denominator * capacity : supply;
    };
    starts_.assign(count + 1, 0);
    for (const int e : part.edges) {
      ++starts_[places_[edges_[e].tail]];
      ++starts_[places_[edges_[e].head]];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    arcs_.resize(starts_.back());
    std::vector<int> forward_arcs;
    for (const int e : part.edges) {
      const int tail = places_[edges_[e].tail], head = places_[edges_[e].head];
      const int forward = --starts_[tail], backward = --starts_[head];
      arcs_[forward] = {head, backward, room(edges_[e].capacity)};
      arcs_[backward] = {tail, forward, room(edges_[e].reverse)};
      forward_arcs.push_back(forward);
    }
    Search<ExactGraph> search({nodes_.data(), arcs_.data(), starts_.data()}, 0, count, 0);
    search.plant_trees();
    search.run(executor_);

    for (Index k = 0; k < length(part.edges); ++k) {
      FlowingEdge& edge = edges_[part.edges[k]];
      const Dyadic flow = room(edge.capacity) -= arcs_[forward_arcs[k]].residual;
      edge.flow = std::clamp(flow.over(denominator), -edge.reverse, edge.capacity);
    }
    std::vector<std::uint8_t> side(count);
    for (int k = 0; k < count; ++k) side[k] = nodes_[k].tree == kSourceTree;
    return side;
  }

  /// After cut(): the nodes to which a larger t would send excess.
  std::vector<std::uint8_t> reached_from_slopes(const Part& part) const {
    std::vector<std::uint8_t> is_reached(part.nodes.size());
    std::vector<int> queue;
    const auto reach = [&](int k) {
      if (std::exchange(is_reached[k], 1) == 0) queue.push_back(k);
    };
    for (const int i : part.nodes)
      if (slopes_[i] > 0) reach(places_[i]);
    for (Index next = 0; next < length(queue); ++next) {
      for (int arc = starts_[queue[next]]; arc < starts_[queue[next] + 1]; ++arc)
        if (arcs_[arc].residual > 0) reach(arcs_[arc].head);
    }
    return is_reached;
  }

  std::vector<Dyadic> bases_;  // with the flows between parts
  const std::vector<double>& slopes_;
  std::vector<FlowingEdge>& edges_;
  Executor& executor_;
  std::vector<int> places_;  // of each node in the part at hand
  std::vector<double> thresholds_;
  std::vector<Part> parts_;
  std::vector<ExactGraph::Node> nodes_;
  std::vector<ExactGraph::Arc> arcs_;
  std::vector<int> starts_;
};

}  // namespace

std::vector<double> exact_thresholds(std::vector<Dyadic> bases, const std::vector<double>& slopes,
                                     std::vector<FlowingEdge>& edges, Executor& executor) {
  require_room(300.0 * (length(slopes) + length(edges)),
               "bring the numbers nearer to each other in size", "exact arithmetic on ",
               slopes.size(), " nodes");
  return ExactCuts(std::move(bases), slopes, edges, executor).run();
}

}  // namespace graphopt::detail
