#include "flow/parametric/variation/mending.hpp"

#include "flow/layouts/arc_store.hpp"
#include "flow/parametric/nested_cuts.hpp"

namespace graphopt::detail {
namespace {

/// A connected set, with its own numbering.
struct LoneRegion {
  double base(int i) const { return bases[i].over(1); }
  double slope(int i) const { return slopes[i]; }

  std::vector<Dyadic> bases;
  std::vector<double> slopes;
  std::vector<FlowingEdge> edges;
  std::vector<double> thresholds;
};

/// From no flow, so that it meets no numbers but its own. Returns whether that passes the audit.
bool solve_in_doubles(LoneRegion& region, Executor& executor) {
  const auto nodes = static_cast<int>(region.slopes.size());
  std::vector<FlowingEdge>& edges = region.edges;
  const ArcStore<double> store(
      nodes, length(edges), [&](Index e) { return std::pair(edges[e].tail, edges[e].head); },
      [&](Index e) { return std::pair(edges[e].capacity, edges[e].reverse); }, executor, true);
  std::vector<double> bases(nodes), slopes(nodes), placed(nodes);
  for (int i = 0; i < nodes; ++i) {
    bases[store.place(i)] = region.base(i);
    slopes[store.place(i)] = region.slope(i);
  }
  NestedCuts<ArcGraph<double>> cuts(store.graph(), nodes, bases.data(), slopes.data(), false,
                                    executor);
  for (const Piece& piece : cuts.run(nodes, -kInfinity, kInfinity))
    for (int k = piece.begin; k < piece.end; ++k) placed[cuts.order()[k]] = piece.threshold;
  for (int i = 0; i < nodes; ++i) region.thresholds.push_back(placed[store.place(i)]);
  for (Index e = 0; e < length(edges); ++e) {
    FlowingEdge& edge = edges[e];
    const double tail = region.thresholds[edge.tail], head = region.thresholds[edge.head];
    const double flow = store.graph().arcs[store.arc_of(e)].flow;
    edge.flow = tail < head   ? edge.capacity
                : head < tail ? -edge.reverse
                              : std::clamp(flow, -edge.reverse, edge.capacity);
  }
  const auto each_edge = [&](const auto& visit) {
    for (const FlowingEdge& edge : edges) visit(edge);
  };
  const auto is_finite = [](double t) { return std::isfinite(t); };
  return std::all_of(placed.begin(), placed.end(), is_finite) &&
         Audit(region, each_edge, region.thresholds, -kInfinity, kInfinity).passes();
}

}  // namespace

std::vector<double> thresholds_by_region(std::vector<Dyadic> bases,
                                         const std::vector<double>& slopes,
                                         std::vector<FlowingEdge>& edges, Executor& executor) {
  constexpr Index kMostForExact = 64;  // nodes, on which exact arithmetic costs little
  const auto nodes = static_cast<int>(slopes.size());
  require_room(400.0 * nodes + 100.0 * length(edges), "split the data", "solving ", nodes,
               " values again");
  DisjointSets sets(nodes);
  for (const FlowingEdge& edge : edges) sets.join(edge.tail, edge.head);
  std::vector<LoneRegion> regions;
  std::vector<int> owners(nodes), places(nodes);
  for (int i = 0; i < nodes; ++i) {
    if (sets.find(i) == i) regions.emplace_back();
    owners[i] = sets.find(i) == i ? static_cast<int>(regions.size()) - 1 : owners[sets.find(i)];
    LoneRegion& region = regions[owners[i]];
    places[i] = static_cast<int>(region.slopes.size());
    region.bases.push_back(std::move(bases[i]));
    region.slopes.push_back(slopes[i]);
  }
  for (const FlowingEdge& edge : edges) {
    regions[owners[edge.tail]].edges.push_back(
        {places[edge.tail], places[edge.head], edge.capacity, edge.reverse, 0});
  }
  for (LoneRegion& region : regions) {
    if (length(region.slopes) > kMostForExact && solve_in_doubles(region, executor)) continue;
    region.thresholds =
        exact_thresholds(std::move(region.bases), region.slopes, region.edges, executor);
  }
  std::vector<Index> next(regions.size());
  for (FlowingEdge& edge : edges)
    edge.flow = regions[owners[edge.tail]].edges[next[owners[edge.tail]]++].flow;
  std::vector<double> thresholds(nodes);
  for (int i = 0; i < nodes; ++i) thresholds[i] = regions[owners[i]].thresholds[places[i]];
  return thresholds;
}

}  // namespace graphopt::detail
