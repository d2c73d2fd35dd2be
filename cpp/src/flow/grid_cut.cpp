#include "graphopt/flow/grid_cut.hpp"

#include "flow/layouts/arc_store.hpp"
#include "flow/layouts/grid_checks.hpp"
#include "flow/layouts/grid_graph.hpp"
#include "flow/layouts/grid_pairs.hpp"
#include "flow/presolve/grid_closure.hpp"
#include "flow/search/blocks.hpp"

namespace graphopt {

using detail::Index;

namespace detail {
namespace {

template <class Capacity>
void name_the_bad_capacity(const Grid& grid, const GridCapacities<Capacity>& capacities) {
  check_grid_array("source", capacities.source.data(), grid.shape(), grid.axes());
  check_grid_array("sink", capacities.sink.data(), grid.shape(), grid.axes());
  check_family_values("edges", grid, capacities.edges);
  check_family_values("reverse", grid, capacities.reverse);
}

template <class Capacity, int Degree>
Cut<Capacity> cut_grid(const Grid& grid, const GridCapacities<Capacity>& capacities,
                       FlowSolver solver, Executor& executor) {
  using Graph = GridGraph<EdgeFlow<Capacity>, Degree>;
  using Total = FlowTotal<Capacity>;
  const GridLayout layout(grid);
  auto nodes = Graph::allocate(layout);
  const Graph graph(layout, nodes.data());
  const auto& reverse = capacities.reverse.empty() ? capacities.edges : capacities.reverse;

  // Capacities are checked as they are copied, which saves a pass over memory.
  const auto fill = [&](int begin, int end) {
    graph.clear(begin, end);
    Total direct = 0;
    bool valid = true;
    layout.for_runs(begin, end, [&](const GridLayout::Run& run) {
      typename Graph::Node* row = &graph.node(run.node);
      for (Index k = 0; k < run.count; ++k) {
        const Capacity source = capacities.source[run.pixel + k];
        const Capacity sink = capacities.sink[run.pixel + k];
        valid &= is_capacity(source) && is_capacity(sink);
        direct += std::min(source, sink);
        row[k].excess = static_cast<decltype(row[k].excess)>(static_cast<Total>(source) - sink);
      }
      for (int arc = 0; arc < 2 * grid.families(); ++arc) {
        const Capacity* values = (arc % 2 == 0 ? capacities.edges : reverse)[arc / 2];
        layout.for_arcs(run, arc, [&](Index k, Index edge) {
          valid &= is_capacity(values[edge]);
          row[k].residual[arc] = values[edge];
        });
      }
    });
    if (!valid) name_the_bad_capacity(grid, capacities);
    return finite_or_refuse(direct);
  };
  const std::vector<int> starts =
      block_starts(layout.nodes(), layout.reach(), solver, [&](int node) {
        const Index pixel = layout.pixel_of(node);
        return pixel < 0
                   ? 0
                   : sign_of(static_cast<Total>(capacities.source[pixel]) - capacities.sink[pixel]);
      });

  Cut<Capacity> cut;
  cut.flow = solve_in_blocks(graph, starts, {solver}, executor, fill).flow;
  cut.source_side.resize(grid.size());
  executor.for_ranges(layout.nodes(), 1 << 16, [&](Index begin, Index end, int /*thread*/) {
    layout.for_runs(begin, end, [&](const GridLayout::Run& run) {
      const typename Graph::Node* row = &graph.node(run.node);
      std::uint8_t* side = cut.source_side.data() + run.pixel;
      for (Index k = 0, count = run.count; k < count; ++k) side[k] = row[k].tree == kSourceTree;
    });
  });
  return cut;
}

template <class Capacity>
Cut<Capacity> cut_as_graph(const Grid& grid, const GridCapacities<Capacity>& capacities,
                           FlowSolver solver, Executor& executor) {
  name_the_bad_capacity(grid, capacities);
  const std::vector<int> ends = pairs_of(grid);
  const std::vector<Capacity> forward = joined(grid, capacities.edges);
  const std::vector<Capacity> backward =
      joined(grid, capacities.reverse.empty() ? capacities.edges : capacities.reverse);
  ArcStore<EdgeFlow<Capacity>> store(
      grid.size(), length(forward),
      [&](Index e) { return std::pair(ends[2 * e], ends[2 * e + 1]); },
      [&](Index e) { return std::pair(forward[e], backward[e]); }, executor);
  const auto terminals = [&](int i) { return std::pair(capacities.source[i], capacities.sink[i]); };
  return {store.solve(terminals, {solver}, executor).flow, store.source_side(executor)};
}

template <class Capacity>
void check_present(const Grid& grid, const GridCapacities<Capacity>& capacities, Index count = 1) {
  check_on_grid("source", capacities.source, grid.shape(), 1, count);
  check_on_grid("sink", capacities.sink, grid.shape(), 1, count);
  check_lengths("edges", capacities.edges, grid, count);
  check_lengths("reverse", capacities.reverse, grid, count);
  require(capacities.source != nullptr && capacities.sink != nullptr, "source or sink is null");
  check_families_present("edges", grid, capacities.edges);
  if (!capacities.reverse.empty()) check_families_present("reverse", grid, capacities.reverse);
}

template <class Capacity>
Cut<Capacity> cut_any_grid(const Grid& grid, const GridCapacities<Capacity>& capacities,
                           FlowSolver solver, Executor& executor) {
  if (solver == FlowSolver::kAuto) {
    if (auto cut = cut_grid_if_closure(grid, capacities, executor)) return std::move(*cut);
  }
  if (grid.families() > kMostFamilies) return cut_as_graph(grid, capacities, solver, executor);
  return with_degree(grid, [&](auto degree) {
    return cut_grid<Capacity, decltype(degree)::value>(grid, capacities, solver, executor);
  });
}

/// Moves the views on by this many grids.
template <class Capacity>
void advance(const Grid& grid, Index grids, GridCapacities<Capacity>& capacities) {
  capacities.source = capacities.source + grids * grid.size();
  capacities.sink = capacities.sink + grids * grid.size();
  for (auto* families : {&capacities.edges, &capacities.reverse})
    for (int k = 0; k < length(*families); ++k)
      (*families)[k] = (*families)[k] + grids * grid.family_size(k);
}

}  // namespace
}  // namespace detail

template <class Capacity>
Cut<Capacity> grid_cut(const Grid& grid, const GridCapacities<Capacity>& capacities,
                       const Control& control, FlowSolver solver) {
  detail::Executor executor(control);
  if (grid.size() == 0) return {};
  detail::check_present(grid, capacities);
  return detail::cut_any_grid(grid, capacities, solver, executor);
}

template <class Capacity>
CutBatch<Capacity> grid_cuts(const Grid& grid, Index count,
                             const GridCapacities<Capacity>& capacities, const Control& control,
                             FlowSolver solver) {
  using namespace detail;
  require(count >= 0, "the number of grids cannot be negative, but is ", count);
  require_room((16.0 + grid.size()) * count, "cut fewer at once", "a batch of ", count, " grids");
  Executor executor(control);
  CutBatch<Capacity> batch{std::vector<FlowTotal<Capacity>>(count),
                           std::vector<std::uint8_t>(count * grid.size())};
  if (batch.source_side.empty()) return batch;
  check_present(grid, capacities, count);
  constexpr Index kPixelsInPiece = 4096;
  const Index grain = 1 + kPixelsInPiece / grid.size();
  executor.for_ranges(count, grain, [&](Index begin, Index end, int /*thread*/) {
    executor.report({"grids", begin, count});
    Executor alone = executor.serial();
    GridCapacities<Capacity> own = capacities;
    advance(grid, begin, own);
    for (Index k = begin; k < end; ++k, advance(grid, 1, own)) {
      try {
        const Cut<Capacity> cut = cut_any_grid(grid, own, solver, count == 1 ? executor : alone);
        batch.flows[k] = cut.flow;
        std::copy_n(cut.source_side.data(), grid.size(), &batch.source_side[k * grid.size()]);
      } catch (const InvalidInput& error) {
        refuse("in grid ", k, " of the batch, ", error.what());
      }
    }
  });
  executor.report({"grids", count, count});
  return batch;
}

template Cut<std::int32_t> grid_cut(const Grid&, const GridCapacities<std::int32_t>&,
                                    const Control&, FlowSolver);
template Cut<std::int64_t> grid_cut(const Grid&, const GridCapacities<std::int64_t>&,
                                    const Control&, FlowSolver);
template Cut<float> grid_cut(const Grid&, const GridCapacities<float>&, const Control&, FlowSolver);
template Cut<double> grid_cut(const Grid&, const GridCapacities<double>&, const Control&,
                              FlowSolver);
template CutBatch<std::int32_t> grid_cuts(const Grid&, Index, const GridCapacities<std::int32_t>&,
                                          const Control&, FlowSolver);
template CutBatch<std::int64_t> grid_cuts(const Grid&, Index, const GridCapacities<std::int64_t>&,
                                          const Control&, FlowSolver);
template CutBatch<float> grid_cuts(const Grid&, Index, const GridCapacities<float>&, const Control&,
                                   FlowSolver);
template CutBatch<double> grid_cuts(const Grid&, Index, const GridCapacities<double>&,
                                    const Control&, FlowSolver);

}  // namespace graphopt
