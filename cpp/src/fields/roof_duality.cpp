// Each variable gets a twin that stands for its complement, and a repulsive edge joins each end to
// the other's twin. A variable is decided where the cut parts it from its twin.
#include "fields/roof_duality.hpp"

#include "flow/layouts/arc_store.hpp"
#include "flow/presolve/contraction.hpp"

namespace graphopt::detail {
namespace {

std::pair<double, double> terminals_for(double field) {
  return {std::max(-field, 0.0), std::max(field, 0.0)};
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

std::vector<std::uint8_t> roof_dual(const Ising& model, Executor& executor) {
  const int* ends = model.ends.data();
  const double* couplings = model.couplings.data();
  const Index edges = length(model.couplings);
  if (std::all_of(couplings, couplings + edges, [](double coupling) { return coupling > 0; })) {
    ArcStore<double> store(
        model.nodes(), edges, [ends](Index e) { return std::pair(ends[2 * e], ends[2 * e + 1]); },
        [couplings](Index e) { return std::pair(couplings[e], couplings[e]); }, executor);
    store.solve([&](int i) { return terminals_for(model.fields[i]); }, {FlowSolver::kAuto},
                executor);
    return store.source_side(executor);
  }
  const auto twin_ends = [=](Index k) {
    const Index e = k / 2;
    const auto twin = static_cast<int>(k % 2);
    return std::pair(2 * ends[2 * e] + twin,
                     2 * ends[2 * e + 1] + (couplings[e] < 0 ? 1 - twin : twin));
  };
  ArcStore<double> store(
      2 * Index{model.nodes()}, 2 * edges, twin_ends,
      [couplings](Index k) {
        return std::pair(std::abs(couplings[k / 2]), std::abs(couplings[k / 2]));
      },
      executor);
  store.solve(
      [&](int k) { return terminals_for(k % 2 == 0 ? model.fields[k / 2] : -model.fields[k / 2]); },
      {FlowSolver::kAuto, true}, executor);
  std::vector<std::uint8_t> side = store.source_side(executor), values(model.nodes());
  part_free_twins(store, side, executor);
  for (Index i = 0; i < model.nodes(); ++i)
    values[i] = side[2 * i] == side[2 * i + 1] ? kUndecided : side[2 * i];
  return values;
}

double relaxed_energy(const Ising& model, const std::vector<std::uint8_t>& values) {
  constexpr std::array<double, 3> kShare{0, 1, 0.5};
  double sum = model.constant;
  for (int i = 0; i < model.nodes(); ++i) sum += model.fields[i] * kShare[values[i]];
  for (Index e = 0; e < length(model.couplings); ++e) {
    const int a = values[model.ends[2 * e]], b = values[model.ends[2 * e + 1]];
    const double coupling = model.couplings[e];
    sum += a == kUndecided && b == kUndecided ? std::min(coupling, 0.0)
                                              : coupling * std::abs(kShare[a] - kShare[b]);
  }
  return sum;
}

}  // namespace graphopt::detail
