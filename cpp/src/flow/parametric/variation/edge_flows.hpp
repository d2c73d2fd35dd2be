// The dual of total variation: a flow on each edge, of at most its weight in either direction.
//
// Both layouts provide edge(e), sign(e, i), and for_ends(i, visit), which calls visit(j, e, sign)
// for each edge of positive weight. The sign is 1 where the flow runs from i to j, and otherwise
// -1.
#pragma once

#include "base/grid_walk.hpp"
#include "flow/layouts/incidence.hpp"
#include "flow/parametric/variation/samples.hpp"

namespace graphopt::detail {

struct DualEdge {
  double flow, capacity;
};

/// Each node has an edge to one later node for each family. Those that leave the grid weigh
/// nothing.
class GridFlows {
 public:
  GridFlows(const Grid& grid, const ArrayViews<double>& weights, double most_flow,
            Executor& executor);

  const std::vector<Index>& steps() const { return steps_; }
  Index number(Index tail, Index family) const { return tail * length(steps_) + family; }
  DualEdge& edge(Index e) { return edges_[e]; }
  double sign(Index e, int i) const { return e >= number(i, 0) ? 1 : -1; }

  template <class Visit>
  [[gnu::always_inline]] void for_ends(int i, const Visit& visit) const {
    for (Index family = 0; family < length(steps_); ++family) {
      const Index step = steps_[family], ahead = number(i, family),
                  behind = number(i - step, family);
      if (edges_[ahead].capacity > 0) visit(static_cast<int>(i + step), ahead, 1.0);
      if (i >= step && edges_[behind].capacity > 0) visit(static_cast<int>(i - step), behind, -1.0);
    }
  }

 private:
  std::vector<Index> steps_;
  Buffer<DualEdge> edges_;
};

class PairFlows {
 public:
  PairFlows(const PairList& pairs, const double* weights, double most_flow);

  const PairList& pairs() const { return pairs_; }
  DualEdge& edge(Index e) { return edges_[e]; }
  double sign(Index e, int i) const { return pairs_.ends[2 * e] == i ? 1 : -1; }

  template <class Visit>
  [[gnu::always_inline]] void for_ends(int i, const Visit& visit) const {
    for (const Incidence::End end : incidence_.of(i))
      if (edges_[end.place / 2].capacity > 0)
        visit(end.other, end.place / 2, 1.0 - 2 * (end.place % 2));
  }

 private:
  PairList pairs_;
  Incidence incidence_;
  Buffer<DualEdge> edges_;
};

}  // namespace graphopt::detail
