// Each variable gets a twin that stands for its complement, and a repulsive edge joins each end to
// the other's twin. A variable is decided where the cut parts it from its twin.
#include "flow/fields/roof_duality.hpp"

#include "flow/layouts/arc_store.hpp"
#include "flow/presolve/contraction.hpp"

namespace graphopt::detail {
namespace {

std::pair<double, double> terminals_for(double e0, double e1) {
  const double least = std::min(e0, e1);
  if (least == kInfinity) refuse_contradiction();
  return {e0 - least, e1 - least};
}

/// Of the many minimum cuts, takes one that parts as many twins as any does. Those that lie in one
/// strong component of the residual graph cannot be parted; of the others, the later goes with the
/// source (Aspvall, Plass and Tarjan, 1979).
void part_free_twins(const ArcStore<double>& store, std::vector<std::uint8_t>& side,
                     Executor& executor) {
  const ArcGraph<double>& graph = store.graph();
  std::vector<int> free, number(store.size(), -1);
  for (int i = 0; i < store.size(); ++i) {
    if (graph.node(store.place(i)).tree != kFree) continue;
    number[store.place(i)] = static_cast<int>(free.size());
    free.push_back(i);
  }
  std::vector<int> starts{0}, heads;
  for (const int i : free) {
    const int place = store.place(i);
    for (int arc = graph.arcs_begin(place); arc < graph.arcs_end(place); ++arc) {
      const int head = number[graph.head(place, arc)];
      if (head >= 0 && graph.residual(place, arc) > 0) heads.push_back(head);
    }
    starts.push_back(static_cast<int>(heads.size()));
  }
  const auto count = static_cast<int>(free.size());
  const StrongComponents parts = strong_components(
      count, starts.data(), heads.data(), [](int, int) { return true; }, executor);
  std::vector<int> taken;
  const auto take = [&](int k) {
    if (std::exchange(side[free[k]], 1) == 0) taken.push_back(k);
  };
  for (int k = 0; k < count; ++k) {
    const int twin = number[store.place(free[k] ^ 1)];
    if (twin >= 0 ? parts.of[k] < parts.of[twin] : side[free[k] ^ 1] == 0) take(k);
  }
  // Rounding may have spoilt the symmetry, and the side must be closed for the cut to be minimal.
  while (!taken.empty()) {
    const int k = taken.back();
    taken.pop_back();
    std::for_each(heads.begin() + starts[k], heads.begin() + starts[k + 1], take);
  }
}

}  // namespace

BinaryEnergy::BinaryEnergy(const Field& field) : costs(field.nodes()) {
  pairs.reserve(field.edges());
  for (int i = 0; i < field.nodes(); ++i) add_term(i, field.unary(i)[0], field.unary(i)[1]);
  for (int e = 0; e < field.edges(); ++e)
    add_term(field.tail(e), field.head(e), field.cost(e, 0, 0), field.cost(e, 0, 1),
             field.cost(e, 1, 0), field.cost(e, 1, 1));
}

bool BinaryEnergy::repels() const {
  return std::any_of(pairs.begin(), pairs.end(), [](const Pair& pair) { return pair.repels; });
}

// The minima of the rows, and then of the columns, go to the nodes. One diagonal is left.
void BinaryEnergy::add_term(int i, int j, double e00, double e01, double e10, double e11) {
  const double row0 = std::min(e00, e01), row1 = std::min(e10, e11);
  add_term(i, row0, row1);
  if (row0 == kInfinity) return add_term(j, e10, e11);
  if (row1 == kInfinity) return add_term(j, e00, e01);
  const double column0 = std::min(e00 - row0, e10 - row1),
               column1 = std::min(e01 - row0, e11 - row1);
  add_term(j, column0, column1);
  if (column0 == kInfinity || column1 == kInfinity) return;
  const auto rest = [](double cost, double row, double column) {
    const double left = (cost - row) - column;
    return left < 2 * kRoundoff * (std::abs(cost) + std::abs(row)) ? 0 : left;
  };
  const double c00 = rest(e00, row0, column0), c01 = rest(e01, row0, column1),
               c10 = rest(e10, row1, column0), c11 = rest(e11, row1, column1);
  if (c10 + c01 > 0) pairs.push_back({i, j, c10, c01, false});
  if (c11 + c00 > 0) pairs.push_back({i, j, c11, c00, true});
}

std::vector<std::uint8_t> roof_dual(const BinaryEnergy& energy, Executor& executor) {
  const BinaryEnergy::Pair* pairs = energy.pairs.data();
  const int copies = energy.repels() ? 2 : 1, shift = copies - 1;
  ArcStore<double> store(
      copies * Index{energy.nodes()}, copies * length(energy.pairs),
      [=](Index k) {
        const BinaryEnergy::Pair& pair = pairs[k >> shift];
        const auto twin = static_cast<int>(k & shift);
        return std::pair(copies * pair.first + twin,
                         copies * pair.second + (pair.repels ? 1 - twin : twin));
      },
      [=](Index k) {
        const BinaryEnergy::Pair& pair = pairs[k >> shift];
        return (k & shift) == 0 ? std::pair(pair.forward, pair.backward)
                                : std::pair(pair.backward, pair.forward);
      },
      executor);
  const auto terminals = [&](int k) {
    return terminals_for(energy.costs[k >> shift][k & shift],
                         energy.costs[k >> shift][1 - (k & shift)]);
  };
  unless_contradictory([&] { store.solve(terminals, {FlowSolver::kAuto, copies == 2}, executor); });
  std::vector<std::uint8_t> side = store.source_side(executor);
  if (copies == 1) return side;
  part_free_twins(store, side, executor);
  std::vector<std::uint8_t> values(energy.nodes());
  for (Index i = 0; i < energy.nodes(); ++i)
    values[i] = side[2 * i] == side[2 * i + 1] ? kUndecided : side[2 * i];
  return values;
}

// The relaxation gives each node half of each value, and then no pair costs anything.
double undecided_bound(const Field& field) {
  CompensatedSum height;
  for (const auto& [e0, e1] : BinaryEnergy(field).costs) height += (e0 + e1) / 2;
  return field.floor() + height.value();
}

}  // namespace graphopt::detail
