// Checks thresholds against their flows, and solves exactly the pieces that rounding has spoilt.
//
// Thresholds are right if every edge between two levels is full toward the later, and each node
// balances at its own. A search in doubles keeps to that only beside the largest numbers that it
// meets, so here each node is held to the size of its own.
#pragma once

#include "base/disjoint_sets.hpp"
#include "parametric/exact/exact_cuts.hpp"

namespace graphopt::detail {

/// The share of its own terms by which a node may be out of balance.
constexpr double kMostImbalance = 1e-11;

/// Node i has the excess base(i) + t slope(i), and `Terms` also gives exact_base(i). edges(visit)
/// calls visit(FlowingEdge&) on each edge, always in one order; it must keep the flows that mend()
/// sets only if it needs them. A threshold outside [lower, upper) is infinite.
template <class Terms, class Edges>
class Audit {
 public:
  Audit(const Terms& terms, const Edges& edges, std::vector<double>& thresholds, double lower,
        double upper)
      : terms_(terms),
        edges_(edges),
        thresholds_(thresholds),
        lower_(lower),
        upper_(upper),
        size_(static_cast<int>(thresholds.size())),
        pieces_(size_) {}

  bool passes() {
    DisjointSets groups(size_);
    std::vector<Balance> balances = balances_of(groups);
    bool all_hold = true;
    for (int i = 0; i < size_; ++i) all_hold &= holds(balances[i], i);
    if (all_hold) return true;

    // Rounding gathers anywhere in a piece, but edges with room for it all could spread it again.
    edges_([&](const FlowingEdge& edge) {
      if (is_level(edge)) pieces_.join(edge.tail, edge.head);
    });
    std::vector<double> unmet(size_);
    for (int i = 0; i < size_; ++i) unmet[pieces_.find(i)] += imbalance(balances[i], i);
    edges_([&](const FlowingEdge& edge) {
      const double room = std::min(edge.capacity - edge.flow, edge.reverse + edge.flow);
      if (is_level(edge) && room >= unmet[pieces_.find(edge.tail)])
        groups.join(edge.tail, edge.head);
    });
    balances = {};
    balances = balances_of(groups);
    is_doubted_.assign(size_, 0);
    for (int i = 0; i < size_; ++i)
      if (!holds(balances[i], i)) is_doubted_[pieces_.find(i)] = 1;
    return std::find(is_doubted_.begin(), is_doubted_.end(), 1) == is_doubted_.end();
  }

  /// Once it has not passed. A piece whose order with a mended neighbour turns is doubted too.
  void mend(Executor& executor) {
    constexpr int kLocalRounds = 16;
    for (int round = 1; !mend_doubted(executor); ++round)
      if (round == kLocalRounds) is_doubted_.assign(size_, 1);
  }

 private:
  struct Balance {
    double excess = 0;
    double size = 0;      // of the given numbers in it
    double rounding = 0;  // of the flows in it, which may be far larger
  };

  bool is_level(const FlowingEdge& edge) const {
    return thresholds_[edge.tail] == thresholds_[edge.head];
  }

  double flow_of(const FlowingEdge& edge) const {
    if (is_level(edge)) return std::clamp(edge.flow, -edge.reverse, edge.capacity);
    return thresholds_[edge.tail] < thresholds_[edge.head] ? edge.capacity : -edge.reverse;
  }

  /// Each group's is at its first node.
  std::vector<Balance> balances_of(DisjointSets& groups) const {
    std::vector<Balance> balances(size_);
    for (int i = 0; i < size_; ++i) {
      const double t = std::clamp(thresholds_[i], lower_, upper_);
      const double gain = terms_.slope(i) > 0 ? t * terms_.slope(i) : 0;
      Balance& own = balances[groups.find(i)];
      own.excess += terms_.base(i) + gain;
      own.size += std::abs(terms_.base(i)) + std::abs(gain);
    }
    edges_([&](const FlowingEdge& edge) {
      const double flow = flow_of(edge);
      if (flow == 0) return;
      Balance &from = balances[groups.find(edge.tail)], &to = balances[groups.find(edge.head)];
      if (&from == &to) return;
      from.excess -= flow;
      to.excess += flow;
      const auto count = is_level(edge) ? &Balance::rounding : &Balance::size;
      from.*count += std::abs(flow);
      to.*count += std::abs(flow);
    });
    return balances;
  }

  /// Outside the bounds, a node need only lean the right way.
  double imbalance(const Balance& balance, int i) const {
    const double t = thresholds_[i], excess = balance.excess;
    const double wrong = t == kInfinity ? excess : t == -kInfinity ? -excess : std::abs(excess);
    return std::max(wrong + std::numeric_limits<double>::epsilon() * balance.rounding, 0.0);
  }

  bool holds(const Balance& balance, int i) const {
    return imbalance(balance, i) <= kMostImbalance * balance.size && balance.size < kInfinity;
  }

  /// With the flows to the other pieces held. Returns whether those still run the right way.
  bool mend_doubted(Executor& executor) {
    std::vector<int> places(size_, -1);
    std::vector<Dyadic> bases;
    std::vector<double> slopes;
    for (int i = 0; i < size_; ++i) {
      if (is_doubted_[pieces_.find(i)] == 0) continue;
      places[i] = static_cast<int>(slopes.size());
      bases.push_back(terms_.exact_base(i));
      slopes.push_back(terms_.slope(i));
    }
    std::vector<FlowingEdge> inner, border;
    edges_([&](const FlowingEdge& edge) {
      const int tail = places[edge.tail], head = places[edge.head];
      if (tail >= 0 && head >= 0) {
        inner.push_back({tail, head, edge.capacity, edge.reverse, 0});
      } else if (tail >= 0 || head >= 0) {
        border.push_back(edge);
        bases[std::max(tail, head)] += tail >= 0 ? -flow_of(edge) : flow_of(edge);
      }
    });
    std::vector<double> found = exact_thresholds(std::move(bases), slopes, inner, executor);
    for (double& t : found) t = t < lower_ ? -kInfinity : t < upper_ ? t : kInfinity;
    const auto mended = [&](int i) { return places[i] < 0 ? thresholds_[i] : found[places[i]]; };

    bool is_settled = true;
    for (const FlowingEdge& edge : border) {
      const bool was_earlier = thresholds_[edge.tail] < thresholds_[edge.head];
      const double tail = mended(edge.tail), head = mended(edge.head);
      if (was_earlier ? tail <= head : head <= tail) continue;
      is_doubted_[pieces_.find(edge.tail)] = is_doubted_[pieces_.find(edge.head)] = 1;
      is_settled = false;
    }
    if (!is_settled) return false;
    auto next = inner.begin();
    edges_([&](FlowingEdge& edge) {
      edge.flow = places[edge.tail] >= 0 && places[edge.head] >= 0 ? next++->flow : flow_of(edge);
    });
    for (int i = 0; i < size_; ++i) thresholds_[i] = mended(i);
    return true;
  }

  const Terms& terms_;
  const Edges& edges_;
  std::vector<double>& thresholds_;
  double lower_, upper_;
  int size_;
  DisjointSets pieces_;                   // connected, and of one threshold
  std::vector<std::uint8_t> is_doubted_;  // of each piece, at its first node
};

}  // namespace graphopt::detail
