#include "flow/energies/moves.hpp"
#include "flow/layouts/grid_checks.hpp"
#include "flow/layouts/grid_graph.hpp"
#include "flow/search/blocks.hpp"

namespace graphopt {
namespace detail {
namespace {

template <int Degree>
class GridMoves : public MoveGraph {
 public:
  GridMoves(const Grid& grid, const std::vector<const double*>& weights, const Energy& energy,
            Executor& executor)
      : weights_(weights),
        energy_(energy),
        executor_(executor),
        layout_(grid),
        nodes_(Graph::allocate(layout_)),
        graph_(layout_, nodes_.data()) {}

  void propose(const Choice& choice, const std::vector<int>& labels,
               std::vector<int>& proposal) override {
    const std::vector<int> starts = block_starts(layout_.nodes(), layout_.reach(), [&](int node) {
      const Index pixel = layout_.pixel_of(node);
      return pixel < 0 ? 0 : sign_of(choice.excess(energy_, pixel, labels[pixel]));
    });
    solve_in_blocks(graph_, starts, executor_, [&](int begin, int end) {
      graph_.clear(begin, end);
      layout_.for_runs(begin, end, [&](const GridLayout::Run& run) { fill(run, choice, labels); });
      return 0.0;
    });
    executor_.for_ranges(layout_.nodes(), kGrain, [&](Index begin, Index end, int /*thread*/) {
      layout_.for_runs(begin, end, [&](const GridLayout::Run& run) {
        for (Index k = 0; k < run.count; ++k) {
          const int label = labels[run.pixel + k];
          const bool one = graph_.node(run.node + k).tree == kSourceTree;
          proposal[run.pixel + k] = one ? choice.if_one(label) : choice.if_zero(label);
        }
      });
    });
  }

  double energy_of(const std::vector<int>& labels) override {
    double total = executor_.sum_ranges(length(labels), kGrain, [&](Index begin, Index end, int) {
      double sum = 0;
      for (Index i = begin; i < end; ++i) sum += energy_.unary(i, labels[i]);
      return sum;
    });
    for (Index k = 0; k < length(weights_); ++k) {
      const Family& family = layout_.families()[k];
      total +=
          executor_.sum_ranges(family.rows(), family.grain(), [&](Index begin, Index end, int) {
            double sum = 0;
            family.for_edges(begin, end, [&](Index edge, Index tail, Index head) {
              sum += weights_[k][edge] * energy_.pairwise(labels[tail], labels[head]);
            });
            return sum;
          });
    }
    return total;
  }

 private:
  using Graph = GridGraph<double, Degree>;
  static constexpr Index kGrain = 1 << 15;

  void fill(const GridLayout::Run& run, const Choice& choice, const std::vector<int>& labels) {
    typename Graph::Node* row = &graph_.node(run.node);
    const int* own = labels.data() + run.pixel;
    for (Index k = 0; k < run.count; ++k)
      row[k].excess = choice.excess(energy_, run.pixel + k, own[k]);
    for (int arc = 0; arc < 2 * length(weights_); ++arc) {
      const bool is_tail = arc % 2 == 0;
      const Index step = layout_.families()[arc / 2].step * (is_tail ? 1 : -1);
      const double* weights = weights_[arc / 2];
      // Labels come in patches, so the last term usually serves again.
      std::pair known(-1, -1);
      double linear = 0;
      double capacity = 0;
      layout_.for_arcs(run, arc, [&](Index k, Index edge) {
        if (const std::pair now(own[k], own[k + step]); now != known) {
          known = now;
          const PairTerm<double> term = is_tail ? choice.term(energy_, now.first, now.second)
                                                : choice.term(energy_, now.second, now.first);
          linear = is_tail ? term.first : term.second;
          capacity = is_tail ? term.forward : term.backward;
        }
        row[k].excess -= weights[edge] * linear;
        row[k].residual[arc] = weights[edge] * capacity;
      });
    }
  }

  const std::vector<const double*>& weights_;
  const Energy& energy_;
  Executor& executor_;
  GridLayout layout_;
  Buffer<typename Graph::Node> nodes_;
  Graph graph_;
};

}  // namespace
}  // namespace detail

Labelling minimize_by_moves(const Grid& grid, const std::vector<const double*>& weights,
                            const LabelCosts& costs, const MoveOptions& options) {
  using namespace detail;
  check_families_present("weights", grid, weights);
  for (int k = 0; k < grid.families(); ++k) {
    check_weights(message("weights[", k, "]"), weights[k], grid.family_size(k));
  }
  const Energy energy(costs, grid.size(), options.move);
  Executor executor(options.control);
  return with_degree(grid, [&](auto degree) {
    GridMoves<decltype(degree)::value> graph(grid, weights, energy, executor);
    return cycle_moves(graph, energy, options, executor);
  });
}

}  // namespace graphopt
