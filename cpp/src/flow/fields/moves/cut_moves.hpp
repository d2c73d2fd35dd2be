// Makes moves by minimum cuts, on any Layout of move_terms.hpp.
//
// An expansion that has kept its flows can have excess only near the labels that have changed
// since. If there is little, the search starts there, and sees only the nodes that it reaches. A
// swap starts in the same way, from the nodes that have its two labels.
#pragma once

#include "flow/fields/moves/move_terms.hpp"
#include "flow/search/blocks.hpp"

namespace graphopt::detail {

template <class Layout>
class CutMoves : public MoveGraph {
 public:
  CutMoves(const Layout& layout, const Energy& energy, const int* init, const MoveOptions& options,
           Executor& executor)
      : layout_(layout),
        energy_(energy),
        solver_(options.solver),
        executor_(executor),
        labels_(by_node(energy.starting_labels(init))),
        proposal_(labels_),
        terms_(layout, energy, labels_.data(), options.move == Move::kExpansion && flows_fit()),
        changed_by_(energy.labels()),
        is_checked_(layout.nodes()) {
    if (options.move != Move::kSwap) return;
    holders_.resize(energy.labels());
    list_holders();
    for (int i = 0; i < layout.nodes(); ++i) layout.graph().node(i).tree = kHidden;
  }

  bool improve(const Choice& choice) override {
    choice_ = choice;
    return choice.beta < 0 ? expand() : swap();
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

  static constexpr int kMostNearRounds = 20;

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

  struct Holders {
    std::vector<int> nodes;
    Index disturbed = 0;  // the last swap that changed one of them, or a neighbour
  };

  using Nodes = Gathered<int>;

  bool expand() {
    const bool is_local =
        terms_.begin(choice_) && solver_ != FlowSolver::kPseudoflow && cut_near_changes();
    Nodes changed = is_local ? harvest_among(revealed_) : cut_everywhere();
    const bool gains = take_if_gain(changed);
    Changes& record = changed_by_[choice_.alpha];
    record.are_many = gains && length(changed) > layout_.nodes() / kMany;
    record.nodes = gains && !record.are_many ? std::move(changed) : Nodes();
    return gains;
  }

  bool swap() {
    const Choice choice = choice_;
    const Index pairs = Index{energy_.labels()} * (energy_.labels() - 1) / 2;
    const bool has_gained = swaps_++ % pairs == 0 && swap_near_changes();
    const Index disturbed =
        std::max(holders_[choice.alpha].disturbed, holders_[choice.beta].disturbed);
    if (swaps_ > pairs && disturbed <= swaps_ - pairs) return has_gained;
    const bool gains = swap_among(choice, holders_, [](int /*j*/) { return true; });
    return gains || has_gained;
  }

  /// A late change leads to a few more around it, and those need no pass over all the nodes.
  bool swap_near_changes() {
    constexpr int kRadius = 4;  // in edges; more finds larger moves, at more cost
    bool has_gained = false;
    for (int round = 0; round < kMostNearRounds && !swapped_.empty(); ++round) {
      std::vector<int> near;
      const auto add = [&](int i) {
        if (std::exchange(is_checked_[i], 1) == 0) near.push_back(i);
      };
      for (const int i : std::exchange(swapped_, {})) add(i);
      for (Index k = 0, step = 0; step < kRadius; ++step) {
        for (const Index found = length(near); k < found; ++k)
          layout_.for_ends(near[k], [&](int /*arc*/, int j, Index edge, bool /*is_tail*/) {
            if (layout_.weight(edge) > 0) add(j);
          });
      }
      if (length(near) < layout_.nodes() / 2) {
        std::sort(near.begin(), near.end());
        std::vector<Holders> own(energy_.labels());
        for (const int i : near) own[labels_[i]].nodes.push_back(i);
        for (const Choice choice : energy_.cycle(Move::kSwap))
          has_gained |= swap_among(choice, own, [this](int j) { return is_checked_[j] != 0; });
      }
      for (const int i : near) is_checked_[i] = 0;
    }
    if (has_gained) list_holders();
    return has_gained;
  }

  void list_holders() {
    for (Holders& holders : holders_) holders.nodes.clear();
    for (int i = 0; i < layout_.nodes(); ++i)
      if (layout_.item(i) >= 0) holders_[labels_[i]].nodes.push_back(i);
  }

  /// The `free` lists hold the nodes for which is_free(i) is true.
  template <class IsFree>
  bool swap_among(const Choice& choice, std::vector<Holders>& free, const IsFree& is_free) {
    std::vector<int>&ones = free[choice.alpha].nodes, &zeros = free[choice.beta].nodes;
    std::vector<int> both(ones.size() + zeros.size());
    if (both.empty()) return false;
    std::merge(ones.begin(), ones.end(), zeros.begin(), zeros.end(), both.begin());
    terms_.begin(choice_ = choice);
    const bool is_whole = &free == &holders_;
    const bool suits = solver_ != FlowSolver::kPseudoflow && length(both) < energy_.nodes();
    const bool is_cut = (suits || !is_whole) && cut_among(both, is_free);
    if (!is_cut && !is_whole) {
      for (const int i : both) layout_.graph().node(i).tree = kHidden;
      return false;
    }
    const Nodes changed = is_cut ? harvest_among(both) : cut_everywhere();
    if (!take_if_gain(changed)) return false;
    ones.clear();
    zeros.clear();
    for (const int i : both) free[labels_[i]].nodes.push_back(i);
    // Only a swap of all the nodes leaves its own pair of labels settled.
    const Index now = swaps_ + (is_whole ? 0 : 1);
    holders_[choice.alpha].disturbed = holders_[choice.beta].disturbed = now;
    for (const int i : changed) {
      layout_.for_ends(i, [&](int /*arc*/, int j, Index /*edge*/, bool /*is_tail*/) {
        holders_[labels_[j]].disturbed = now;
      });
    }
    swapped_.insert(swapped_.end(), changed.begin(), changed.end());
    return true;
  }

  bool take_if_gain(const Nodes& changed) {
    const bool gains = change_of(changed).is_gain();
    for (const int i : changed) {
      if (gains) terms_.switch_flows(i);
      gains ? labels_[i] = proposal_[i] : proposal_[i] = labels_[i];
    }
    return gains;
  }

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

  /// Returns false if the search is going badly.
  template <class IsFree>
  bool cut_among(const std::vector<int>& nodes, const IsFree& is_free) {
    executor_.for_ranges(length(nodes), kGrain / 4, [&](Index begin, Index end, int /*thread*/) {
      for (Index k = begin; k < end; ++k) terms_.fill_among(nodes[k], is_free);
    });
    Search<HidingGraph> search({layout_.graph(), this}, 0, layout_.nodes(), 0);
    search.use(memory_);
    search.plant_trees_among(nodes);
    const FlowSolver solver = solver_ == FlowSolver::kPseudoflow ? FlowSolver::kAuto : solver_;
    return search.run(executor_, budget_for(layout_.nodes() + 2 * layout_.edges(), {}, solver));
  }

  /// Proposes the node's label from its side of the cut, and hides it. Returns whether it differs.
  bool harvest(int i) {
    const bool is_one = std::exchange(layout_.graph().node(i).tree, kHidden) == kSourceTree;
    proposal_[i] = is_one ? choice_.if_one(labels_[i]) : choice_.if_zero(labels_[i]);
    return proposal_[i] != labels_[i];
  }

  Nodes harvest_among(const std::vector<int>& nodes) {
    Nodes changed;
    for (const int i : nodes)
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
  SearchMemory memory_;
  std::vector<Holders> holders_;  // of each label, for swaps
  std::vector<int> swapped_;
  Index swaps_ = 0;
};

}  // namespace graphopt::detail
