#include "flow/fields/moves/cut_moves.hpp"
#include "flow/fields/moves/start.hpp"
#include "flow/fields/moves/usage_moves.hpp"
#include "flow/layouts/arc_store.hpp"

namespace graphopt {
namespace detail {
namespace {

class PairEnds {
 public:
  using Graph = ArcGraph<double>;

  PairEnds(const PairList& pairs, const double* weights, Executor& executor)
      : weights_(weights),
        edges_(pairs.count),
        store_(
            pairs.nodes, pairs.count, [&](Index k) { return ends_of(pairs, k); },
            [](Index /*k*/) { return std::pair(0.0, 0.0); }, executor, true),
        items_(pairs.nodes),
        loops_(pairs.nodes),
        end_of_arc_(2 * pairs.count) {
    for (int i = 0; i < nodes(); ++i) items_[store_.place(i)] = i;
    for (int k = 0; k < pairs.count; ++k) {
      if (const int arc = store_.arc_of(k); arc >= 0) {
        end_of_arc_[arc] = 2 * k;
        end_of_arc_[graph().reverse(arc)] = 2 * k + 1;
      } else {
        loops_[store_.place(ends_of(pairs, k).first)] += weights[k];
      }
    }
  }

  const Graph& graph() const { return store_.graph(); }
  int nodes() const { return store_.size(); }
  Index edges() const { return edges_; }
  Index reach() const { return store_.usual_reach(); }
  Index item(int i) const { return items_[i]; }
  double weight(Index edge) const { return weights_[edge]; }
  double loop_weight(int i) const { return loops_[i]; }

  template <class Visit>
  void for_ends(int i, const Visit& visit) const {
    for (int arc = graph().arcs_begin(i), last = graph().arcs_end(i); arc < last; ++arc)
      visit(arc, graph().head(i, arc), end_of_arc_[arc] / 2, end_of_arc_[arc] % 2 == 0);
  }

  void set_arc(int /*i*/, int arc, double residual, double reverse) const {
    graph().arcs[arc].residual = residual;
    graph().arcs[arc].reverse_residual = reverse;
  }

 private:
  const double* weights_;
  Index edges_;
  ArcStore<double> store_;
  std::vector<int> items_;
  std::vector<double> loops_;
  std::vector<int> end_of_arc_;  // its place in the list of pairs' ends
};

}  // namespace
}  // namespace detail

Labelling minimize_by_moves(const PairList& pairs, const ArrayView<double>& weights,
                            const LabelCosts& costs, const MoveOptions& options) {
  using namespace detail;
  check_length("weights", weights, pairs.count);
  check_length("init", options.init, pairs.nodes);
  require(checked_int(pairs.nodes, "nodes") >= 0, "the number of nodes cannot be negative");
  check_pairs(pairs.ends, pairs.count, pairs.nodes);
  check_weights("weights", weights, pairs.count);
  const Energy energy(costs, pairs.nodes, options.move);
  Executor executor(options.control);
  if (!options.usage_costs.empty())
    return minimize_with_usage_costs(pairs, weights, energy, options, executor);
  const Labels start =
      starts_from_messages(options, costs, pairs.count)
          ? labels_by_messages({pairs, costs.labels, costs.unary, costs.pairwise, false, weights},
                               executor)
          : Labels();
  const PairEnds layout(pairs, weights, executor);
  CutMoves graph(layout, energy, start.empty() ? options.init.data() : start.data(), options,
                 executor);
  return cycle_moves(graph, energy.cycle(options.move), options.max_iter, executor);
}

}  // namespace graphopt
