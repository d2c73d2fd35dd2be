#include "flow/parametric/variation/edge_flows.hpp"

namespace graphopt::detail {

GridFlows::GridFlows(const Grid& grid, const ArrayViews<double>& weights, double most_flow,
                     Executor& executor) {
  std::vector<int> kept;
  for (int k = 0; k < grid.families(); ++k) {
    if (grid.family_size(k) == 0) continue;
    kept.push_back(k);
    steps_.push_back(std::abs(Family(grid, k).step));
  }
  edges_ = Buffer<DualEdge>(grid.size() * length(kept));
  executor.for_ranges(edges_.size(), 1 << 17, [&](Index begin, Index end, int /*thread*/) {
    std::fill(&edges_[begin], &edges_[end], DualEdge{});
  });
  for (Index k = 0; k < length(kept); ++k) {
    const Family family(grid, kept[k]);
    const double* own = weights[kept[k]];
    executor.for_ranges(family.rows(), family.grain(), [&](Index begin, Index end, int) {
      family.for_edges(begin, end, [&](Index e, Index tail, Index head) {
        edges_[number(std::min(tail, head), k)].capacity = std::min(own[e], most_flow);
      });
    });
  }
}

PairFlows::PairFlows(const PairList& pairs, const double* weights, double most_flow)
    : pairs_(pairs),
      incidence_(static_cast<int>(pairs.nodes), pairs.count, pairs.ends),
      edges_(pairs.count) {
  for (Index e = 0; e < pairs.count; ++e) edges_[e] = {0, std::min(weights[e], most_flow)};
}

}  // namespace graphopt::detail
