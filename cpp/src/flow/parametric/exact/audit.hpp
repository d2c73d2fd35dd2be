// Checks thresholds against their flows, and solves exactly the pieces that rounding has spoilt.
//
// Thresholds are right if every edge between two levels is full toward the later, and each node
// balances at its own. A search in doubles keeps to that only beside the largest numbers that it
// meets, so here each node is held to the size of its own.
#pragma once

#include <cmath>

#include "base/disjoint_sets.hpp"
#include "flow/parametric/exact/exact_cuts.hpp"

namespace graphopt::detail {

/// The share of its own terms by which a node may be out of balance.
constexpr double kMostImbalance = 1e-11;

/// Node i has the excess base(i) + t slope(i), and `Terms` also gives exact_base(i). edges(visit)
/// calls visit(FlowingEdge&) on each edge, always in one order; it must keep the flows that mend()
/// sets only if it needs them. A threshold outside [lower, upper) is infinite.
template <class Terms, class Edges>
class Audit {
 public:
  using Solver = decltype(&exact_thresholds);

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
    std::vector<Balance> balances;
    find_balances(groups, balances);
    if (all_hold(balances)) return true;

    edges_([&](const FlowingEdge& edge) {
      if (is_level(edge)) pieces_.join(edge.tail, edge.head);
    });
    if (find_crumbs(balances)) find_balances(groups, balances);
    // The second time little is unmet, so even a full edge has room for it.
    for (int round = 0; round < 2 && !all_hold(balances); ++round) {
      join_by_roomy_edges(balances, groups);
      find_balances(groups, balances);
    }
    is_doubted_.assign(size_, 0);
    for (int i = 0; i < size_; ++i)
      if (!holds(balances[i], i)) is_doubted_[pieces_.find(i)] = 1;
    return std::find(is_doubted_.begin(), is_doubted_.end(), 1) == is_doubted_.end();
  }

  /// Once it has not passed. Pieces are solved apart, and joined if their order then turns.
  void mend(Solver solver, Executor& executor) {
    constexpr int kLocalRounds = 16;
    edges_([&](const FlowingEdge& edge) {  // a broken constraint, both of whose ends are doubted
      if (std::isinf(flow_of(edge))) pieces_.join(edge.tail, edge.head);
    });
    for (int round = 1; !mend_doubted(solver, executor); ++round) {
      if (round < kLocalRounds) continue;
      edges_([&](const FlowingEdge& edge) { pieces_.join(edge.tail, edge.head); });
      is_doubted_.assign(size_, 1);
    }
  }

 private:
  static constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

  struct Balance {
    /// Knuth's two-sum, so that flows which cancel leave no doubt.
    void add(double term) {
      const double sum = excess + term, taken = sum - excess;
      lost += (excess - (sum - taken)) + (term - taken);
      rounding += std::abs(lost);
      excess = sum;
    }

    double excess = 0;
    double size = 0;      // of the given numbers in it
    double lost = 0;      // by rounding in `excess`, since flows may be far larger than `size`
    double rounding = 0;  // bounds that of `lost`, in units of epsilon
  };

  bool is_level(const FlowingEdge& edge) const {
    return thresholds_[edge.tail] == thresholds_[edge.head];
  }

  bool is_crumb(const FlowingEdge& edge) const {
    return std::min(edge.capacity, edge.reverse) == 0 && !crumbs_.empty() &&
           std::abs(edge.flow) <= crumbs_[edge.tail];
  }

  double flow_of(const FlowingEdge& edge) const {
    if (!is_level(edge))
      return thresholds_[edge.tail] < thresholds_[edge.head] ? edge.capacity : -edge.reverse;
    return is_crumb(edge) ? 0 : std::clamp(edge.flow, -edge.reverse, edge.capacity);
  }

  /// Rounding leaves traces of flow on one-way arcs, and a node without terms can account for none.
  /// Any flows may serve as the proof, so these count as nothing. Returns whether there are any.
  bool find_crumbs(const std::vector<Balance>& balances) {
    crumbs_.assign(size_, 0);
    for (int i = 0; i < size_; ++i) {
      double& own = crumbs_[pieces_.find(i)];
      own = std::max(own, kMostImbalance * balances[i].size);
    }
    for (int i = 0; i < size_; ++i) crumbs_[pieces_.find(i)] += imbalance(balances[i], i);
    for (int i = 0; i < size_; ++i) crumbs_[i] = crumbs_[pieces_.find(i)];
    bool has_any = false;
    edges_([&](const FlowingEdge& edge) { has_any |= edge.flow != 0 && is_crumb(edge); });
    if (!has_any) crumbs_ = std::vector<double>();
    return has_any;
  }

  /// Rounding gathers anywhere in a piece, but edges with room for it all could spread it again. A
  /// capacity is a given number too, so it may be exceeded by the same share.
  void join_by_roomy_edges(const std::vector<Balance>& balances, DisjointSets& groups) {
    std::vector<double> unmet(size_);
    for (int i = 0; i < size_; ++i)
      if (!holds(balances[i], i)) unmet[pieces_.find(i)] += imbalance(balances[i], i);
    edges_([&](const FlowingEdge& edge) {
      if (!is_level(edge)) return;
      const double flow = flow_of(edge), needed = unmet[pieces_.find(edge.tail)];
      const double room = std::min(edge.capacity - flow + kMostImbalance * edge.capacity,
                                   edge.reverse + flow + kMostImbalance * edge.reverse);
      if (needed > 0 && room >= 2 * needed) groups.join(edge.tail, edge.head);  // for both rounds
    });
  }

  /// Each group's is at its first node.
  void find_balances(DisjointSets& groups, std::vector<Balance>& balances) const {
    balances.assign(size_, {});
    for (int i = 0; i < size_; ++i) {
      const double t = std::clamp(thresholds_[i], lower_, upper_);
      const double gain = terms_.slope(i) > 0 ? t * terms_.slope(i) : 0;
      Balance& own = balances[groups.find(i)];
      own.add(terms_.base(i) + gain);
      own.size += std::abs(terms_.base(i)) + std::abs(gain);
    }
    edges_([&](const FlowingEdge& edge) {
      const double flow = flow_of(edge);
      if (flow == 0) return;
      Balance &from = balances[groups.find(edge.tail)], &to = balances[groups.find(edge.head)];
      if (&from == &to) return;
      from.add(-flow);
      to.add(flow);
      if (is_level(edge)) return;
      from.size += std::abs(flow);
      to.size += std::abs(flow);
    });
  }

  /// Outside the bounds, a node need only lean the right way.
  double imbalance(const Balance& balance, int i) const {
    const double t = thresholds_[i], excess = balance.excess + balance.lost;
    const double wrong = t == kInfinity ? excess : t == -kInfinity ? -excess : std::abs(excess);
    return std::max(wrong + kEpsilon * balance.rounding, 0.0);
  }

  bool holds(const Balance& balance, int i) const {
    return imbalance(balance, i) <= kMostImbalance * balance.size && balance.size < kInfinity;
  }

  bool all_hold(const std::vector<Balance>& balances) const {
    for (int i = 0; i < size_; ++i)
      if (!holds(balances[i], i)) return false;
    return true;
  }

  /// With the flows to the other pieces held. Returns whether those still run the right way.
  bool mend_doubted(Solver solver, Executor& executor) {
    std::vector<int> places(size_, -1);
    std::vector<Dyadic> bases;
    std::vector<double> slopes;
    for (int i = 0; i < size_; ++i) {
      if (is_doubted_[pieces_.find(i)] == 0) continue;
      places[i] = static_cast<int>(slopes.size());
      bases.push_back(terms_.exact_base(i));
      slopes.push_back(terms_.slope(i));
    }
    const auto is_inner = [&](const FlowingEdge& edge) {
      return places[edge.tail] >= 0 && pieces_.find(edge.tail) == pieces_.find(edge.head);
    };
    std::vector<FlowingEdge> inner, border;
    edges_([&](const FlowingEdge& edge) {
      const int tail = places[edge.tail], head = places[edge.head];
      if (is_inner(edge)) {
        inner.push_back({tail, head, edge.capacity, edge.reverse, 0});
      } else if (tail >= 0 || head >= 0) {
        border.push_back(edge);
        if (tail >= 0) bases[tail] -= flow_of(edge);
        if (head >= 0) bases[head] += flow_of(edge);
      }
    });
    std::vector<double> found = solver(std::move(bases), slopes, inner, executor);
    for (double& t : found) t = t < lower_ ? -kInfinity : t < upper_ ? t : kInfinity;
    const auto mended = [&](int i) { return places[i] < 0 ? thresholds_[i] : found[places[i]]; };

    bool is_settled = true;
    for (const FlowingEdge& edge : border) {
      const bool was_earlier = thresholds_[edge.tail] < thresholds_[edge.head];
      const double tail = mended(edge.tail), head = mended(edge.head);
      if (was_earlier ? tail <= head : head <= tail) continue;
      pieces_.join(edge.tail, edge.head);
      is_doubted_[pieces_.find(edge.tail)] = 1;
      is_settled = false;
    }
    if (!is_settled) return false;
    auto next = inner.begin();
    edges_([&](FlowingEdge& edge) { edge.flow = is_inner(edge) ? next++->flow : flow_of(edge); });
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
  std::vector<double> crumbs_;            // the largest in each node's piece
};

}  // namespace graphopt::detail
