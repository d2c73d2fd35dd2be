// Node (i, a) is on the source's side if x_i > a (Ishikawa, 2003; Schlesinger and Flach, 2006).
//
// A table is paid along a staircase of its cheapest entries. Each mixed second difference to either
// side of that is an arc, which is cut by the labels that lie beyond it; so is each corner of the
// forbidden entries. No cost is thus made of huge ones that cancel.
#include "flow/fields/exact.hpp"
#include "flow/fields/pair_term.hpp"
#include "flow/layouts/arc_store.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {
namespace {

/// Between the nodes (i, a) and (j, b).
struct LayerArc {
  int tail, head;
  double forward, backward;
};

/// A table of one weight, as costs of its two nodes' labels and arcs between their layers.
class LayeredTable {
 public:
  /// Returns false unless sign * table is submodular.
  bool read(const double* table, int labels, double sign) {
    std::tie(table_, labels_, sign_) = std::tuple(table, labels, sign);
    arcs.clear();
    size = 0;
    for (std::vector<double>& own : costs) own.assign(labels, kInfinity);
    if (!find_allowed()) return false;
    walk_staircase();
    return add_bends();
  }

  std::array<std::vector<double>, 2> costs;
  std::vector<LayerArc> arcs;
  double size = 0;  ///< of the numbers that were added up for the costs

 private:
  int count(int side) const { return static_cast<int>(allowed_[side].size()); }

  /// Rows and columns are numbered among those that have a finite entry.
  double at(int a, int b) const {
    if (a == count(0) || b == count(1)) return kInfinity;
    return sign_ * table_[Index{allowed_[0][a]} * labels_ + allowed_[1][b]];
  }

  void add_arc(int a, int b, double forward, double backward) {
    if (forward + backward > 0) arcs.push_back({allowed_[0][a], allowed_[1][b], forward, backward});
  }

  /// The finite entries of each row must be one run, and the runs must never move back.
  bool find_allowed() {
    for (int a = 0; a < labels_; ++a)
      for (int b = 0; b < labels_; ++b)
        if (table_[Index{a} * labels_ + b] < kInfinity) costs[0][a] = costs[1][b] = 0;
    for (const int side : {0, 1}) {
      allowed_[side].clear();
      for (int a = 0; a < labels_; ++a)
        if (costs[side][a] == 0) allowed_[side].push_back(a);
    }
    for (int a = 0, begin = 0, end = 0; a < count(0); ++a) {
      int first = 0, last = count(1) - 1;
      while (at(a, first) == kInfinity) ++first;
      while (at(a, last) == kInfinity) --last;
      if (first < begin || last + 1 < end) return false;
      for (int b = first; b < last; ++b)
        if (at(a, b) == kInfinity) return false;
      if (first > begin) add_arc(a - 1, first - 1, kInfinity, 0);
      if (a > 0 && last + 1 > end) add_arc(a - 1, end - 1, 0, kInfinity);
      std::tie(begin, end) = std::pair(first, last + 1);
    }
    return true;
  }

  void walk_staircase() {
    crossings_.assign(count(0), {});
    std::array<double, 2> sums{};
    for (int a = 0, b = 0; a + 1 < count(0) || b + 1 < count(1);) {
      const double here = at(a, b), right = at(a, b + 1), down = at(a + 1, b),
                   both = at(a + 1, b + 1);
      if (both <= std::min(right, down)) {
        const PairTerm<double> term(PairRange<double>(here, right, down, both));
        add_arc(a, b, down < kInfinity ? term.forward : 0, right < kInfinity ? term.backward : 0);
        crossings_[a++] = {b, true};
        ++b;
        sums = {sums[0] + term.first, sums[1] + term.second};
      } else if (down <= right) {
        crossings_[a++] = {b, false};
        sums[0] += down - here;
      } else {
        ++b;
        sums[1] += right - here;
      }
      costs[0][allowed_[0][a]] = sums[0];
      costs[1][allowed_[1][b]] = sums[1];
      size = std::max(size, std::abs(sums[0]) + std::abs(sums[1]));
    }
  }

  bool add_bends() {
    constexpr double kRounding = 1e-15;
    for (int a = 0; a + 1 < count(0); ++a) {
      const auto [column, is_diagonal] = crossings_[a];
      for (int b = 0; b + 1 < count(1); ++b) {
        const double e00 = at(a, b), e01 = at(a, b + 1), e10 = at(a + 1, b), e11 = at(a + 1, b + 1);
        const double bend = (e01 - e00) + (e10 - e11);
        const double scale = std::abs(e00) + std::abs(e01) + std::abs(e10) + std::abs(e11);
        if (scale == kInfinity || std::abs(bend) <= kRounding * scale) continue;
        if (bend < 0) return false;
        if (b < column) add_arc(a, b, bend, 0);
        if (b > column || (b == column && !is_diagonal)) add_arc(a, b, 0, bend);
      }
    }
    return true;
  }

  struct Crossing {  // of the staircase, from a row to the next
    int column = 0;
    bool is_diagonal = false;
  };

  const double* table_ = nullptr;
  int labels_ = 0;
  double sign_ = 1;
  std::array<std::vector<int>, 2> allowed_;
  std::vector<Crossing> crossings_;
};

/// Calls visit(edge, table) until that returns false. Returns whether all were submodular.
template <class Visit>
bool for_layered_tables(const Field& field, const Visit& visit) {
  std::array<LayeredTable, 2> by_sign;
  for (int e = 0; e < field.edges(); ++e) {
    if (field.weight(e) == 0) continue;
    LayeredTable& table = by_sign[field.weight(e) < 0 ? 1 : 0];
    const bool is_known = field.shares_table() && !table.costs[0].empty();
    if (!is_known && !table.read(field.table(e), field.labels(), field.weight(e) < 0 ? -1 : 1))
      return false;
    if (!visit(e, table)) return false;
  }
  return true;
}

class LayeredCut {
 public:
  /// It forbids each label whose own cost is more than `height` above the node's least.
  LayeredCut(const Field& field, Index arcs, double height)
      : field_(field),
        layers_(field.labels() - 1),
        costs_(field.unary(0), field.unary(field.nodes())) {
    arcs_.reserve(arcs);
    for (int i = 0; i < field.nodes(); ++i) {
      auto own = costs_of(i);
      const double least = own.minCoeff();
      own = (own - least > height).select(kInfinity, own - least);
      size_ += own.isFinite().select(own, 0).maxCoeff();
    }
    for_layered_tables(field, [&](int e, const LayeredTable& table) {
      const double weight = std::abs(field.weight(e));
      costs_of(field.tail(e)) +=
          weight * Eigen::ArrayXd::Map(table.costs[0].data(), field.labels());
      costs_of(field.head(e)) +=
          weight * Eigen::ArrayXd::Map(table.costs[1].data(), field.labels());
      size_ += weight * table.size;
      for (const LayerArc& arc : table.arcs)
        arcs_.push_back({field.tail(e) * layers_ + arc.tail, field.head(e) * layers_ + arc.head,
                         weight * arc.forward, weight * arc.backward});
      return true;
    });
  }

  /// Of the numbers that cancel in an energy.
  double size() const { return size_; }

  Labels solve(Executor& executor) && {
    std::vector<double> gains(Index{layers_} * field_.nodes());
    for (int i = 0; i < field_.nodes(); ++i) add_chain(i, &gains[Index{i} * layers_]);
    costs_ = {};
    ArcStore<double> store(
        length(gains), length(arcs_),
        [&](Index k) { return std::pair(arcs_[k].tail, arcs_[k].head); },
        [&](Index k) { return std::pair(arcs_[k].forward, arcs_[k].backward); }, executor);
    arcs_ = {};
    const auto terminals = [&](int k) {
      return std::pair(std::max(gains[k], 0.0), std::max(-gains[k], 0.0));
    };
    unless_contradictory([&] { store.solve(terminals, {FlowSolver::kAuto}, executor); });
    const std::vector<std::uint8_t> side = store.source_side(executor);
    Labels x(field_.nodes());
    for (Index k = 0; k < length(side); ++k) x[k / layers_] += side[k];
    return x;
  }

 private:
  Eigen::Map<Eigen::ArrayXd> costs_of(Index node) {
    return {&costs_[node * field_.labels()], field_.labels()};
  }

  /// The two layers around a forbidden label are tied together.
  void add_chain(int i, double* gains) {
    const auto own = costs_of(i);
    int last = -1;
    for (int a = 0; a <= layers_; ++a) {
      const bool is_allowed = own[a] < kInfinity;
      if (a > 0 && a < layers_)
        arcs_.push_back(
            {i * layers_ + a, i * layers_ + a - 1, kInfinity, is_allowed ? 0 : kInfinity});
      if (!is_allowed) continue;
      if (a > 0) gains[a - 1] = last < 0 ? kInfinity : own[last] - own[a];
      last = a;
    }
    if (last < 0) refuse_contradiction();
    if (last < layers_) gains[last] = -kInfinity;
  }

  const Field& field_;
  int layers_;
  std::vector<double> costs_;
  std::vector<LayerArc> arcs_;
  double size_ = 0;
};

}  // namespace

std::optional<Labels> minimize_by_layers(const Field& field, Executor& executor) {
  constexpr double kBytesAnArc = 100, kBytesANode = 140, kMostArcs = 5e7;
  constexpr double kMostCancelling = 1e4;  // times the energy's height
  const double nodes = (field.labels() - 1.0) * field.nodes();
  double count = nodes;
  const bool is_submodular = for_layered_tables(field, [&](int /*e*/, const LayeredTable& table) {
    return (count += static_cast<double>(table.arcs.size())) <= kMostArcs;
  });
  if (!is_submodular || count > kMostArcs || !has_memory(kBytesAnArc * count + kBytesANode * nodes))
    return {};

  // Where huge costs may have rounded the others away, the first answer shows them to be too dear.
  for (double height = kInfinity;;) {
    LayeredCut cut(field, static_cast<Index>(count), 2 * height);
    const double size = cut.size();
    Labels x = std::move(cut).solve(executor);
    const double energy = field.energy(x), found = energy - field.floor() + field.rounding(energy);
    if (found == 0 || size <= kMostCancelling * std::max(found, field.magnitude(x))) return x;
    if (!(found < height / 2)) return {};
    height = found;
  }
}

}  // namespace graphopt::detail
