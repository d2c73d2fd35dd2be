// Makes moves by minimum cuts, on any Layout of move_terms.hpp.
//
// An expansion that has kept its flows can have excess only near the labels that have changed
// since. If there is little, the search starts there, and sees only the nodes that it reaches.
#pragma once

#include "flow/energies/move_terms.hpp"
#include "flow/search/blocks.hpp"

namespace graphopt::detail {

template <class Layout>
class CutMoves : public MoveGraph {
 public:
  CutMoves(const Layout& layout, const Energy& energy, const MoveOptions& options,
           Executor& executor)
      : layout_(layout),
        energy_(energy),
        solver_(options.solver),
        executor_(executor),
        labels_(by_node(energy.starting_labels(options.init))),
        proposal_(labels_),
        terms_(layout, energy, labels_.data(), options.move == Move::kExpansion && flows_fit()),
        changed_by_(energy.labels()),
        is_checked_(layout.nodes()) {}

  bool improve(const Choice& choice) override {
    choice_ = choice;
    const bool is_local = terms_.begin(choice) && cut_near_changes();
    std::vector<int> changed = is_local ? harvest_revealed() : cut_everywhere();
    const bool gains = change_of(changed).is_gain();
    for (const int i : changed) {
      if (gains) terms_.switch_flows(i);
      gains ? labels_[i] = proposal_[i] : proposal_[i] = labels_[i];
    }
    Changes& record = changed_by_[choice.alpha];
    record.are_many = gains && length(changed) > layout_.nodes() / kMany;
    record.nodes = gains && !record.are_many ? std::move(changed) : std::vector<int>();
    return gains;
  }

  bool forget_if_inexact() override {
    if (!terms_.keeps_flows()) return false;
    constexpr double kHarmless = 1e-9;  // of the energy
    double weight = 0;
    for (Index edge = 0; edge < layout_.edges(); ++edge) weight += layout_.weight(edge);
    if (MoveTerms<Layout>::kRounding * weight * energy_.largest_pairwise() <=
        kHarmless * total().size)
      return false;
    terms_.forget_flows();
    return true;
  }

  double energy() override { return total().value; }

  std::vector<int> labels() const override {
    std::vector<int> labels(energy_.nodes());
    for (int i = 0; i < layout_.nodes(); ++i)
      if (layout_.item(i) >= 0) labels[layout_.item(i)] = labels_[i];
    return labels;
  }

 private:
  using Graph = typename Layout::Graph;
  static constexpr Index kGrain = 1 << 13;
  static constexpr int kMany = 8;  // past this fraction of the nodes, visiting them all is as quick

  struct HidingGraph : Graph {
    static constexpr bool kHidesNodes = true;
    void reveal(int i) const {
      moves->terms_.fill(i);
      moves->revealed_.push_back(i);
    }
    CutMoves* moves;
  };

  struct Changes {
    bool are_many = false;
    std::vector<int> nodes;  // otherwise
  };

  struct Nodes : std::vector<int> {
    void operator+=(const Nodes& more) { insert(end(), more.begin(), more.end()); }
  };

  std::vector<int> by_node(const std::vector<int>& labels) const {
    std::vector<int> placed(layout_.nodes());
    for (int i = 0; i < layout_.nodes(); ++i)
      if (layout_.item(i) >= 0) placed[i] = labels[layout_.item(i)];
    return placed;
  }

  bool flows_fit() const {
    constexpr double kMostBytes = 0x1p30;
    const double bytes = 8.0 * layout_.edges() * (energy_.labels() + 1);
    return bytes <= kMostBytes && has_memory(2 * bytes);
  }

  /// The nodes for which keep(i) is true, in order.
  template <class Keep>
  Nodes nodes_where(const Keep& keep) {
    return executor_.sum_ranges(layout_.nodes(), kGrain, [&](Index begin, Index end, int) {
      Nodes kept;
      for (auto i = static_cast<int>(begin); i < end; ++i)
        if (keep(i)) kept.push_back(i);
      return kept;
    });
  }

  Nodes find_sources() {
    Index changes = 0;
    for (int label = 0; label < energy_.labels(); ++label) {
      const Changes& record = changed_by_[label];
      if (label != choice_.alpha)
        changes += record.are_many ? layout_.nodes() : length(record.nodes);
    }
    if (changes > layout_.nodes() / kMany)
      return nodes_where([this](int i) { return terms_.has_excess(i); });
    Nodes checked, sources;
    const auto check = [&](int i) {
      if (std::exchange(is_checked_[i], 1)) return;
      checked.push_back(i);
      if (terms_.has_excess(i)) sources.push_back(i);
    };
    changed_by_[choice_.alpha] = {};
    for (const Changes& record : changed_by_) {
      for (const int i : record.nodes) {
        check(i);
        layout_.for_ends(i,
                         [&](int /*arc*/, int j, Index /*edge*/, bool /*is_tail*/) { check(j); });
      }
    }
    for (const int i : checked) is_checked_[i] = 0;
    return sources;
  }

  /// Returns false if the move is too large for that, or its search is going badly.
  bool cut_near_changes() {
    if (solver_ == FlowSolver::kPseudoflow) return false;
    const Nodes sources = find_sources();
    if (length(sources) > layout_.nodes() / (2 * kMany)) return false;
    revealed_.clear();
    Search<HidingGraph> search({layout_.graph(), this}, 0, layout_.nodes(), 0);
    for (const int i : sources) search.plant(i);
    const bool is_done =
        search.run(executor_, budget_for(layout_.nodes() + 2 * layout_.edges(), {}, solver_));
    for (const int i : revealed_) terms_.keep_flows(i);
    return is_done;
  }

  /// Proposes the node's label from its side of the cut, and hides it. Returns whether it differs.
  bool harvest(int i) {
    const bool is_one = std::exchange(layout_.graph().node(i).tree, kHidden) == kSourceTree;
    proposal_[i] = is_one ? choice_.if_one(labels_[i]) : choice_.if_zero(labels_[i]);
    return proposal_[i] != labels_[i];
  }

  Nodes harvest_revealed() {
    Nodes changed;
    for (const int i : revealed_)
      if (harvest(i)) changed.push_back(i);
    return changed;
  }

  Nodes cut_everywhere() {
    const std::vector<int> starts =
        block_starts(layout_.nodes(), layout_.reach(), solver_, [this](int i) {
          return sign_of(terms_.node_cost(i, choice_.if_zero(labels_[i])) -
                         terms_.node_cost(i, choice_.if_one(labels_[i])));
        });
    solve_in_blocks(layout_.graph(), starts, {solver_}, executor_, [this](int begin, int end) {
      for (int i = begin; i < end; ++i) terms_.fill(i);
      return 0.0;
    });
    return nodes_where([this](int i) {
      terms_.keep_flows(i);
      return harvest(i);
    });
  }

  /// In the energy, if these nodes take their proposed labels.
  CostSum change_of(const std::vector<int>& changed) {
    return executor_.sum_ranges(length(changed), kGrain / 2, [&](Index begin, Index end, int) {
      CostSum sum;
      for (Index k = begin; k < end; ++k) {
        const int i = changed[k];
        sum.add(terms_.node_cost(i, proposal_[i]) - terms_.node_cost(i, labels_[i]));
        layout_.for_ends(i, [&](int /*arc*/, int j, Index edge, bool is_tail) {
          if (!is_tail && proposal_[j] != labels_[j]) return;  // its tail counts it
          const int tail = is_tail ? i : j, head = is_tail ? j : i;
          sum.add(layout_.weight(edge) * (energy_.pairwise(proposal_[tail], proposal_[head]) -
                                          energy_.pairwise(labels_[tail], labels_[head])));
        });
      }
      return sum;
    });
  }

  CostSum total() {
    return executor_.sum_ranges(layout_.nodes(), kGrain, [&](Index begin, Index end, int) {
      CostSum sum;
      for (auto i = static_cast<int>(begin); i < end; ++i) {
        sum.add(terms_.node_cost(i, labels_[i]));
        layout_.for_ends(i, [&](int /*arc*/, int j, Index edge, bool is_tail) {
          if (is_tail) sum.add(layout_.weight(edge) * energy_.pairwise(labels_[i], labels_[j]));
        });
      }
      return sum;
    });
  }

  const Layout& layout_;
  const Energy& energy_;
  FlowSolver solver_;
  Executor& executor_;
  std::vector<int> labels_;
  std::vector<int> proposal_;  // between moves, the same as the labels
  MoveTerms<Layout> terms_;
  Choice choice_{};
  std::vector<Changes> changed_by_;  // each label's last expansion
  std::vector<std::uint8_t> is_checked_;
  std::vector<int> revealed_;
};

}  // namespace graphopt::detail
