// A grid as the search sees it: one record a pixel, and neighbours at fixed distances in memory.
//
// Arcs that would leave the grid land on some other node, or outside the array. The former have no
// capacity either way, and the search ignores the latter, so there is no border to store or test.
#pragma once

#include <array>

#include "base/grid_walk.hpp"
#include "base/memory.hpp"
#include "flow/search/boykov_kolmogorov.hpp"

namespace graphopt::detail {

/// Numbers the nodes row by row, with idle nodes added where a round length would make neighbours
/// compete for the same cache lines.
class GridLayout {
 public:
  explicit GridLayout(const Grid& grid) : shape_(grid.shape()) {
    row_ = shape_[2] + (shape_[2] % 64 == 0 ? 1 : 0);
    plane_rows_ = shape_[1] + (shape_[0] > 1 && shape_[1] % 64 == 0 ? 1 : 0);
    nodes_ = grid.size() == 0 ? 0 : checked_int(shape_[0] * plane_rows_ * row_, "pixels");
    for (int k = 0; k < grid.families(); ++k) families_.emplace_back(grid, k);
    for (int k = 0; k < grid.families(); ++k) reach_ = std::max(reach_, std::abs(step(k)));
    checked_int(nodes_ + reach_, "pixels");
  }

  int nodes() const { return nodes_; }
  Index reach() const { return reach_; }
  const std::vector<Family>& families() const { return families_; }

  Index step(int family) const {
    if (families_[family].rows() == 0) return 0;  // an offset that is longer than the grid
    const Grid::Triple& offset = families_[family].offset;
    return (offset[0] * plane_rows_ + offset[1]) * row_ + offset[2];
  }

  /// -1 for an idle node.
  Index pixel_of(int node) const {
    Index pixel = -1;
    for_runs(node, node + 1, [&](const Run& run) { pixel = run.pixel; });
    return pixel;
  }

  /// Consecutive pixels of one row.
  struct Run {
    int node;
    Index pixel;
    Index count;
    Grid::Triple start;
  };

  template <class Visit>
  void for_runs(Index begin, Index end, const Visit& visit) const {
    for (Index row = begin / row_; row * row_ < end; ++row) {
      const Grid::Triple start{row / plane_rows_, row % plane_rows_,
                               std::max<Index>(begin - row * row_, 0)};
      const Index count = std::min(shape_[2], end - row * row_) - start[2];
      if (start[1] >= shape_[1] || count <= 0) continue;
      visit(Run{static_cast<int>(row * row_ + start[2]),
                (start[0] * shape_[1] + start[1]) * shape_[2] + start[2], count, start});
    }
  }

  /// For each pixel k of a run that has arc `arc`, calls visit(k, its edge in the family's array).
  /// Arc 2f follows family f's offset, and arc 2f + 1 opposes it.
  template <class Visit>
  void for_arcs(const Run& run, int arc, const Visit& visit) const {
    const Family& family = families_[arc / 2];
    Grid::Triple corner{};
    for (int axis = 0; axis < 3; ++axis) {
      const Index toward = arc % 2 == 0 ? family.offset[axis] : -family.offset[axis];
      corner[axis] = run.start[axis] + std::min<Index>(toward, 0);
      if (axis < 2 && (corner[axis] < 0 || corner[axis] >= family.shape[axis])) return;
    }
    const Index edge = (corner[0] * family.shape[1] + corner[1]) * family.shape[2] + corner[2];
    const Index last = std::min(run.count, family.shape[2] - corner[2]);
    for (Index k = std::max<Index>(-corner[2], 0); k < last; ++k) visit(k, edge + k);
  }

 private:
  Grid::Triple shape_;
  Index row_;
  Index plane_rows_;
  int nodes_;
  Index reach_ = 0;
  std::vector<Family> families_;
};

/// A view of the nodes. `Excess` is the type of a capacity: a node's excess only shrinks.
template <class Excess, int Degree>
class GridGraph {
 public:
  using Amount = Residual<Excess>;
  using Total = FlowTotal<Excess>;

  struct Node : TreeState<std::int8_t> {
    Excess excess;
    Amount residual[Degree];
  };

  static Buffer<Node> allocate(const GridLayout& layout) {
    require_room(static_cast<double>(sizeof(Node)) * layout.nodes(),
                 "use int32 capacities, fewer neighbours or a smaller grid", "cutting a grid of ",
                 layout.nodes(), " pixels");
    return Buffer<Node>(layout.nodes());
  }

  GridGraph(const GridLayout& layout, Node* nodes) : nodes_(nodes), reach_(layout.reach()) {
    for (int family = 0; family < length(layout.families()); ++family) {
      steps_[2 * family] = layout.step(family);
      steps_[2 * family + 1] = -layout.step(family);
    }
  }

  static constexpr bool kHidesNodes = false;

  Index reach() const { return reach_; }
  static Index arcs_among(int begin, int end) { return Index{Degree} * (end - begin); }
  Node& node(Index i) const { return nodes_[i]; }
  static constexpr int arcs_begin(int /*i*/) { return 0; }
  static constexpr int arcs_end(int /*i*/) { return Degree; }
  static constexpr int reverse(int arc) { return arc ^ 1; }
  int head(int i, int arc) const { return static_cast<int>(i + steps_[arc]); }
  int parent_of(int i) const { return head(i, nodes_[i].parent); }
  void set_parent(int i, int arc, int /*head*/) const { nodes_[i].parent = arc; }
  Amount residual(int i, int arc) const { return nodes_[i].residual[arc]; }
  Amount reverse_residual(int arc, int head) const { return nodes_[head].residual[reverse(arc)]; }

  void push(int i, int arc, int head, Amount amount) const {
    nodes_[i].residual[arc] -= amount;
    nodes_[head].residual[reverse(arc)] += amount;
  }

  void update(int i, int arc, int head, Amount room, Amount back, Amount /*flow*/) const {
    nodes_[i].residual[arc] = room;
    nodes_[head].residual[reverse(arc)] = back;
  }

  void prefetch(int i, int /*arc*/) const { __builtin_prefetch(nodes_[i].residual); }

  void clear(int begin, int end) const { std::fill(nodes_ + begin, nodes_ + end, Node{}); }

 private:
  Node* nodes_;
  Index reach_;
  std::array<Index, Degree> steps_{};
};

/// A grid with more is solved as a general graph.
constexpr int kMostFamilies = 13;

/// Calls action(std::integral_constant<int, Degree>) with room for the grid's neighbours.
template <class Action>
auto with_degree(const Grid& grid, const Action& action) {
  if (grid.families() <= 2) return action(std::integral_constant<int, 4>{});
  if (grid.families() == 3) return action(std::integral_constant<int, 6>{});
  if (grid.families() == 4) return action(std::integral_constant<int, 8>{});
  if (grid.families() <= 8) return action(std::integral_constant<int, 16>{});
  return action(std::integral_constant<int, 2 * kMostFamilies>{});
}

}  // namespace graphopt::detail
