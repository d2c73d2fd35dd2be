// A grid whose edges are all constraints, as a closure problem that stores no arcs.
#pragma once

#include "base/grid_walk.hpp"
#include "flow/layouts/grid_checks.hpp"
#include "flow/presolve/closure.hpp"
#include "graphopt/flow/grid_cut.hpp"

namespace graphopt::detail {

/// Pixels that lie alike toward the borders have the same steps to their neighbours, so they share
/// one list of arcs.
class StepLists {
 public:
  struct View {
    int arcs_begin(int i) const { return starts[kinds[i]]; }
    int arcs_end(int i) const { return starts[kinds[i] + 1]; }
    Index arcs_among(int begin, int end) const { return degree * (end - begin); }
    int head(int i, int arc) const { return i + steps[arc]; }
    static void prefetch(int /*i*/, int /*arc*/) {}

    const int *kinds, *starts, *steps;
    Index degree;
  };

  StepLists(const Grid::Triple& shape, const std::vector<Grid::Triple>& offsets)
      : degree_(length(offsets)), kinds_(shape[0] * shape[1] * shape[2]) {
    std::array<std::vector<int>, 3> kind_at;
    std::array<std::vector<Index>, 3> examples;
    for (int axis = 0; axis < 3; ++axis) {
      for (Index x = 0; x < shape[axis]; ++x) {
        const auto differs = [&](const Grid::Triple& offset) {
          return holds(shape[axis], x + offset[axis]) != holds(shape[axis], x - 1 + offset[axis]);
        };
        if (x == 0 || std::any_of(offsets.begin(), offsets.end(), differs))
          examples[axis].push_back(x);
        kind_at[axis].push_back(static_cast<int>(examples[axis].size()) - 1);
      }
    }
    for (const Index z : examples[0])
      for (const Index y : examples[1])
        for (const Index x : examples[2]) add_list(shape, offsets, {z, y, x});
    int* kind = kinds_.data();
    for (const int z : kind_at[0])
      for (const int y : kind_at[1])
        for (const int x : kind_at[2])
          *kind++ = static_cast<int>((z * examples[1].size() + y) * examples[2].size() + x);
  }

  View view() const { return {kinds_.data(), starts_.data(), steps_.data(), degree_}; }

 private:
  static bool holds(Index extent, Index x) { return x >= 0 && x < extent; }

  void add_list(const Grid::Triple& shape, const std::vector<Grid::Triple>& offsets,
                const Grid::Triple& at) {
    for (const auto& [z, y, x] : offsets) {
      if (holds(shape[0], at[0] + z) && holds(shape[1], at[1] + y) && holds(shape[2], at[2] + x))
        steps_.push_back(static_cast<int>((z * shape[1] + y) * shape[2] + x));
    }
    starts_.push_back(checked_int(length(steps_), "arcs"));
  }

  Index degree_;
  Buffer<int> kinds_;
  std::vector<int> starts_{0}, steps_;
};

/// The steps along which a grid's arcs lead, and the least of their capacities.
template <class Capacity>
struct OneWaySteps {
  std::vector<Grid::Triple> offsets;
  Capacity least;
};

/// Empty unless each family has capacity everywhere in one direction, and none in the other.
template <class Capacity>
std::optional<OneWaySteps<Capacity>> one_way_steps(const Grid& grid,
                                                   const GridCapacities<Capacity>& capacities,
                                                   Executor& executor) {
  if (capacities.reverse.empty()) return {};
  std::vector<Grid::Triple> offsets;
  Capacity least = Extremes<Capacity>().least;
  for (int k = 0; k < grid.families(); ++k) {
    if (grid.family_size(k) == 0) continue;
    const bool runs_back = capacities.edges[k][0] == 0;
    const Capacity* open = (runs_back ? capacities.reverse : capacities.edges)[k];
    const Capacity* closed = (runs_back ? capacities.edges : capacities.reverse)[k];
    const Index count = grid.family_size(k);
    if (closed[0] != 0 || !(open[0] > 0)) return {};
    const Extremes<Capacity> opens = extremes_of(open, count, executor),
                             closeds = extremes_of(closed, count, executor);
    if (!(opens.least > 0 && closeds.least == 0 && closeds.most == 0)) return {};
    least = std::min(least, opens.least);
    const auto [z, y, x] = grid.offset(k);
    offsets.push_back(runs_back ? Grid::Triple{-z, -y, -x} : grid.offset(k));
  }
  return {{offsets, least}};
}

/// Empty unless the grid leads one way, and its capacities are ample.
template <class Capacity>
std::optional<Cut<Capacity>> cut_grid_if_closure(const Grid& grid,
                                                 const GridCapacities<Capacity>& capacities,
                                                 Executor& executor) {
  if (grid.size() < kLeastNodesToPresolve) return {};
  const auto steps = one_way_steps(grid, capacities, executor);
  if (!steps) return {};
  const auto& [offsets, least] = *steps;
  const Extremes<Capacity> sources = extremes_of(capacities.source.data(), grid.size(), executor);
  if (!(sources.least >= 0 &&
        extremes_of(capacities.sink.data(), grid.size(), executor).least >= 0 &&
        is_ample(least, sources.most)))
    return {};
  using Total = FlowTotal<Capacity>;
  Total direct = 0;
  const auto excess = [&](int i) {
    direct += std::min(capacities.source[i], capacities.sink[i]);
    return static_cast<Total>(capacities.source[i]) - capacities.sink[i];
  };
  const StepLists lists(grid.shape(), offsets);
  auto cut =
      solve_closure(static_cast<int>(grid.size()), lists.view(), excess, least, {}, executor);
  if (cut) cut->flow = finite_or_refuse(cut->flow + direct);
  return cut;
}

}  // namespace graphopt::detail
