#include <numeric>

#include "flow/fields/moves/cut_moves.hpp"
#include "flow/fields/moves/start.hpp"
#include "flow/layouts/grid_checks.hpp"
#include "flow/layouts/grid_graph.hpp"
#include "flow/layouts/grid_pairs.hpp"

namespace graphopt {
namespace detail {
namespace {

/// Each node is the tail of an edge of every family. Those that leave the grid weigh nothing.
template <int Degree>
class GridEnds {
 public:
  using Graph = GridGraph<double, Degree>;

  GridEnds(const Grid& grid, const ArrayViews<double>& weights)
      : layout_(grid), nodes_(Graph::allocate(layout_)), graph_(layout_, nodes_.data()) {
    require_room((sizeof(typename Graph::Node) + 4.0 * Degree + 24) * nodes(),
                 "use fewer neighbours", "moves on ", grid.size(), " pixels");
    pixels_ = Buffer<int>(nodes(), -1);
    weights_ = Buffer<double>(edges(), 0);
    graph_.clear(0, nodes());
    layout_.for_runs(0, nodes(), [&](const GridLayout::Run& run) {
      std::iota(&pixels_[run.node], &pixels_[run.node] + run.count, static_cast<int>(run.pixel));
      for (int family = 0; family < grid.families(); ++family) {
        layout_.for_arcs(run, 2 * family, [&](Index k, Index edge) {
          weights_[(run.node + k) * kFamilies + family] = weights[family][edge];
        });
      }
    });
  }

  const Graph& graph() const { return graph_; }
  int nodes() const { return layout_.nodes(); }
  Index edges() const { return Index{kFamilies} * nodes(); }
  Index reach() const { return layout_.reach(); }
  Index item(int i) const { return pixels_[i]; }
  double weight(Index edge) const { return weights_[edge]; }
  static double loop_weight(int /*i*/) { return 0; }

  template <class Visit>
  void for_ends(int i, const Visit& visit) const {
    const auto size = static_cast<unsigned>(nodes());
    for (int family = 0; family < kFamilies; ++family) {
      const int ahead = graph_.head(i, 2 * family), behind = graph_.head(i, 2 * family + 1);
      if (static_cast<unsigned>(ahead) < size)
        visit(2 * family, ahead, Index{i} * kFamilies + family, true);
      if (static_cast<unsigned>(behind) < size)
        visit(2 * family + 1, behind, Index{behind} * kFamilies + family, false);
    }
  }

  void set_arc(int i, int arc, double residual, double /*reverse*/) const {
    graph_.node(i).residual[arc] = residual;
  }

 private:
  static constexpr int kFamilies = Degree / 2;

  GridLayout layout_;
  Buffer<typename Graph::Node> nodes_;
  Graph graph_;
  Buffer<int> pixels_;
  Buffer<double> weights_;
};

}  // namespace
}  // namespace detail

Labelling minimize_by_moves(const Grid& grid, const ArrayViews<double>& weights,
                            const LabelCosts& costs, const MoveOptions& options) {
  using namespace detail;
  check_lengths("weights", weights, grid);
  if (!costs.unary_rows && costs.labels > 0)
    check_on_grid("unary", costs.unary, grid.shape(), costs.labels);
  check_on_grid("init", options.init, grid.shape());
  check_families_present("weights", grid, weights);
  for (int k = 0; k < grid.families(); ++k) {
    check_weights(message("weights[", k, "]"), weights[k], grid.family_size(k));
  }
  if (grid.families() > kMostFamilies || !options.usage_costs.empty()) {
    const std::vector<int> ends = pairs_of(grid);
    return minimize_by_moves(PairList{grid.size(), length(ends) / 2, ends.data()},
                             joined(grid, weights).data(), costs, options);
  }
  const Energy energy(costs, grid.size(), options.move);
  Executor executor(options.control);
  Labels start;
  if (starts_from_messages(options, costs, count_edges(grid))) {
    const std::vector<int> ends = pairs_of(grid);
    start = labels_by_messages({{grid.size(), length(ends) / 2, ends.data()},
                                costs.labels,
                                costs.unary,
                                costs.pairwise,
                                false,
                                joined(grid, weights).data()},
                               executor);
  }
  return with_degree(grid, [&](auto degree) {
    const GridEnds<decltype(degree)::value> layout(grid, weights);
    CutMoves graph(layout, energy, start.empty() ? options.init : start.data(), options, executor);
    return cycle_moves(graph, energy.cycle(options.move), options.max_iter, executor);
  });
}

}  // namespace graphopt
