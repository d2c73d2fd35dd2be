// Each set of labels that an expansion could empty gets a node, which gains the set's cost if all
// the set's nodes switch. The cost of a set that it would start to use is the same for every
// move but none, so that is weighed after the cut.
#include "flow/fields/moves/usage_moves.hpp"

#include "flow/layouts/arc_store.hpp"

namespace graphopt::detail {
namespace {

class UsageMoves : public MoveGraph {
 public:
  UsageMoves(const PairList& pairs, const double* weights, const Energy& energy,
             const MoveOptions& options, Executor& executor)
      : pairs_(pairs),
        weights_(weights),
        energy_(energy),
        options_(options),
        executor_(executor),
        labels_(energy.starting_labels(options.init)),
        sets_of_(energy.labels()) {
    require(options.move == Move::kExpansion, "only expansion moves take label costs");
    for (int set = 0; set < length(options.usage_costs); ++set) {
      const auto& [members, cost] = options.usage_costs[set];
      require(cost >= 0 && cost <= kLargestCost, "label_costs holds ", cost,
              ", but must be finite and not negative; forbid a label in unary");
      for (const int label : members) {
        require(label >= 0 && label < energy.labels(), "label_costs names the label ", label,
                ", but labels run from 0 to ", energy.labels() - 1);
        if (cost > 0) sets_of_[label].push_back(set);
      }
    }
  }

  bool improve(const Choice& choice) override {
    excesses_.assign(pairs_.nodes + length(options_.usage_costs), 0);
    edges_.clear();
    add_nodes(choice);
    add_pairs(choice);
    ArcStore<double> store(
        length(excesses_), length(edges_), [this](Index e) { return edges_[e].ends; },
        [this](Index e) { return edges_[e].capacities; }, executor_);
    store.solve(
        [this](int i) {
          return std::pair(std::max(excesses_[i], 0.0), std::max(-excesses_[i], 0.0));
        },
        {options_.solver}, executor_);
    const std::vector<std::uint8_t> switches = store.source_side(executor_);
    std::vector<int> proposal = labels_;
    for (Index i = 0; i < pairs_.nodes; ++i)
      if (switches[i]) proposal[i] = choice.alpha;
    if (proposal == labels_ || energy_of(proposal) >= energy_of(labels_)) return false;
    labels_ = std::move(proposal);
    return true;
  }

  double energy() override { return energy_of(labels_); }
  std::vector<int> labels() const override { return labels_; }

 private:
  struct Edge {
    std::pair<int, int> ends;
    std::pair<double, double> capacities;
  };

  void add_nodes(const Choice& choice) {
    std::vector<bool> stays(options_.usage_costs.size());
    for (const int set : sets_of_[choice.alpha]) stays[set] = true;
    for (int i = 0; i < pairs_.nodes; ++i) {
      excesses_[i] = energy_.unary(i, labels_[i]) - energy_.unary(i, choice.alpha);
      for (const int set : sets_of_[labels_[i]]) {
        if (stays[set]) continue;
        const int node = static_cast<int>(pairs_.nodes) + set;
        excesses_[node] = options_.usage_costs[set].cost;
        edges_.push_back({{node, i}, {excesses_[node], 0}});
      }
    }
  }

  void add_pairs(const Choice& choice) {
    for (Index k = 0; k < pairs_.count; ++k) {
      const auto [i, j] = ends_of(pairs_, k);
      const PairTerm<double> term(choice.range(energy_, labels_[i], labels_[j]).times(weights_[k]));
      excesses_[i] -= term.first;
      excesses_[j] -= term.second;
      if (term.forward + term.backward > 0)
        edges_.push_back({{i, j}, {term.forward, term.backward}});
    }
  }

  double energy_of(const std::vector<int>& labels) const {
    double total = 0;
    std::vector<bool> is_paid(options_.usage_costs.size());
    for (Index i = 0; i < pairs_.nodes; ++i) {
      total += energy_.unary(i, labels[i]);
      for (const int set : sets_of_[labels[i]]) is_paid[set] = true;
    }
    for (Index set = 0; set < length(is_paid); ++set)
      total += is_paid[set] ? options_.usage_costs[set].cost : 0;
    for (Index k = 0; k < pairs_.count; ++k) {
      const auto [i, j] = ends_of(pairs_, k);
      total += weights_[k] * energy_.pairwise(labels[i], labels[j]);
    }
    return total;
  }

  const PairList& pairs_;
  const double* weights_;
  const Energy& energy_;
  const MoveOptions& options_;
  Executor& executor_;
  std::vector<int> labels_;
  std::vector<std::vector<int>> sets_of_;  // for each label
  std::vector<double> excesses_;
  std::vector<Edge> edges_;
};

}  // namespace

Labelling minimize_with_usage_costs(const PairList& pairs, const double* weights,
                                    const Energy& energy, const MoveOptions& options,
                                    Executor& executor) {
  UsageMoves graph(pairs, weights, energy, options, executor);
  return cycle_moves(graph, energy.cycle(options.move), options.max_iter, executor);
}

}  // namespace graphopt::detail
