#include "flow/energies/moves.hpp"
#include "flow/layouts/arc_graph.hpp"

namespace graphopt {
namespace detail {
namespace {

class PairMoves : public MoveGraph {
 public:
  PairMoves(const PairList& pairs, const double* weights, const Energy& energy, Executor& executor)
      : pairs_(pairs),
        weights_(weights),
        energy_(energy),
        executor_(executor),
        store_(
            pairs.nodes, pairs.count, [this](Index k) { return ends(k); },
            [](Index /*k*/) { return std::pair(0.0, 0.0); }, executor),
        excess_(pairs.nodes) {}

  void propose(const Choice& choice, const std::vector<int>& labels,
               std::vector<int>& proposal) override {
    for (Index i = 0; i < pairs_.nodes; ++i) excess_[i] = choice.excess(energy_, i, labels[i]);
    for (Index k = 0; k < pairs_.count; ++k) {
      const auto [i, j] = ends(k);
      const PairTerm<double> term = choice.term(energy_, labels[i], labels[j]);
      excess_[i] -= weights_[k] * term.first;
      excess_[j] -= weights_[k] * term.second;
      if (i == j) continue;
      store_.graph().set(store_.arc_of(k), weights_[k] * term.forward, weights_[k] * term.backward);
    }
    store_.solve(
        [this](int i) { return std::pair(std::max(excess_[i], 0.0), std::max(-excess_[i], 0.0)); },
        executor_);
    for (Index i = 0; i < pairs_.nodes; ++i) {
      const bool one = store_.graph().node(i).tree == kSourceTree;
      proposal[i] = one ? choice.if_one(labels[i]) : choice.if_zero(labels[i]);
    }
  }

  double energy_of(const std::vector<int>& labels) override {
    double total = 0;
    for (Index i = 0; i < pairs_.nodes; ++i) total += energy_.unary(i, labels[i]);
    for (Index k = 0; k < pairs_.count; ++k) {
      total += weights_[k] * energy_.pairwise(labels[ends(k).first], labels[ends(k).second]);
    }
    return total;
  }

 private:
  std::pair<int, int> ends(Index k) const { return {pairs_.ends[2 * k], pairs_.ends[2 * k + 1]}; }

  const PairList& pairs_;
  const double* weights_;
  const Energy& energy_;
  Executor& executor_;
  ArcStore<double> store_;
  std::vector<double> excess_;
};

}  // namespace
}  // namespace detail

Labelling minimize_by_moves(const PairList& pairs, const double* weights, const LabelCosts& costs,
                            const MoveOptions& options) {
  using namespace detail;
  require(checked_int(pairs.nodes, "nodes") >= 0, "the number of nodes cannot be negative");
  check_pairs(pairs.ends, pairs.count, pairs.nodes);
  check_weights("weights", weights, pairs.count);
  const Energy energy(costs, pairs.nodes, options.move);
  Executor executor(options.control);
  PairMoves graph(pairs, weights, energy, executor);
  return cycle_moves(graph, energy, options, executor);
}

}  // namespace graphopt
