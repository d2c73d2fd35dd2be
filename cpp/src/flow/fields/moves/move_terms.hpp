// The excesses and residuals of a move's cut, and the flows that expansions keep for each other.
//
// Each label keeps a potential on each edge (the duals of Komodakis, Tziritas and Paragios, 2007).
// An expansion starts from the flow that is its own potential less that of the tail's label. So the
// flows that made the present labels win are already in place, and where no label has changed since
// its last turn, no node has any excess.
//
// A Layout provides graph(), nodes(), edges(), reach(), weight(edge), loop_weight(i) and item(i),
// the node's number in the energy or -1; for_ends(i, visit), which calls visit(arc, head, edge,
// is_tail); and set_arc(i, arc, residual, reverse_residual).
#pragma once

#include "base/memory.hpp"
#include "flow/fields/moves/moves.hpp"

namespace graphopt::detail {

template <class Layout>
class MoveTerms {
 public:
  /// What a kept flow may be wrong by, for the size of its edge's costs.
  static constexpr double kRounding = 1e-13;

  MoveTerms(const Layout& layout, const Energy& energy, const int* labels, bool keeps_flows)
      : layout_(layout), energy_(energy), labels_(labels), uniform_(energy.labels()) {
    if (!keeps_flows) return;
    potentials_.resize(energy.labels());
    held_ = Buffer<double>(layout.edges(), 0);
    for (int i = 0; i < layout.nodes(); ++i) {
      layout.for_ends(i, [&](int /*arc*/, int j, Index edge, bool is_tail) {
        if (is_tail) held_[edge] = layout.weight(edge) * energy.pairwise(labels[i], labels[j]) / 2;
      });
    }
  }

  bool keeps_flows() const { return !potentials_.empty(); }
  void forget_flows() { potentials_.clear(); }

  /// Returns whether this move has kept flows of its own.
  bool begin(const Choice& choice) {
    choice_ = choice;
    for (int label = 0; label < energy_.labels(); ++label)
      uniform_[label] = choice.range(energy_, label, label);
    own_ = nullptr;
    if (!keeps_flows()) return is_warm_ = false;
    Buffer<double>& kept = potentials_[choice.alpha];
    is_warm_ = kept.size() > 0;
    kept.ensure(layout_.edges() + 1);
    own_ = kept.data();
    return is_warm_;
  }

  double node_cost(int i, int label) const {
    const Index item = layout_.item(i);
    if (item < 0) return 0;
    const double loops = layout_.loop_weight(i);
    return energy_.unary(item, label) + (loops > 0 ? loops * energy_.pairwise(label, label) : 0);
  }

  /// For a move that has kept flows.
  bool has_excess(int i) const {
    return excess<true>(i, [](int /*arc*/, double /*residual*/, double /*reverse*/) {}) > 0;
  }

  /// Sets the node's excess and its arcs' residuals.
  void fill(int i) const {
    const auto set_arc = [&](int arc, double residual, double reverse) {
      layout_.set_arc(i, arc, residual, reverse);
    };
    layout_.graph().node(i).excess =
        is_warm_ ? excess<true>(i, set_arc) : excess<false>(i, set_arc);
  }

  /// For a swap in which the neighbours that are not is_free(j) keep their labels.
  template <class IsFree>
  void fill_among(int i, const IsFree& is_free) const {
    double pull = 0;
    const auto set_arc = [&](int arc, double residual, double reverse) {
      const int j = layout_.graph().head(i, arc);
      if (is_free(j)) return layout_.set_arc(i, arc, residual, reverse);
      pull += labels_[j] == choice_.alpha ? reverse : -residual;
      layout_.set_arc(i, arc, 0, 0);
    };
    const double own = excess<false>(i, set_arc);
    layout_.graph().node(i).excess = own + pull;
  }

  /// After the cut, and before any label changes.
  void keep_flows(int i) {
    if (own_ == nullptr) return;
    layout_.for_ends(i, [&](int arc, int j, Index edge, bool is_tail) {
      if (is_tail)
        own_[edge] = held_[edge] + (range(i, j, edge).most - layout_.graph().residual(i, arc));
    });
  }

  /// For a node that takes the expanding label.
  void switch_flows(int i) {
    if (own_ == nullptr) return;
    layout_.for_ends(i, [&](int /*arc*/, int /*j*/, Index edge, bool is_tail) {
      if (is_tail) held_[edge] = own_[edge];
    });
  }

 private:
  [[gnu::noinline]] PairRange<double> mixed_range(int a, int b) const {
    return choice_.range(energy_, a, b);
  }

  [[gnu::always_inline]] PairRange<double> range(int tail, int head, Index edge) const {
    const int a = labels_[tail], b = labels_[head];
    if (a == b) return uniform_[a].times(layout_.weight(edge));
    return mixed_range(a, b).times(layout_.weight(edge));
  }

  /// In kept flows, rounding would leave traces of excess and room everywhere, and each would cost
  /// a search.
  template <bool IsWarm, class SetArc>
  double excess(int i, const SetArc& set_arc) const {
    double gain =
        node_cost(i, choice_.if_zero(labels_[i])) - node_cost(i, choice_.if_one(labels_[i]));
    double tolerances = 0;
    layout_.for_ends(i, [&](int arc, int j, Index edge, bool is_tail) {
      const PairRange<double> bounds = range(is_tail ? i : j, is_tail ? j : i, edge);
      const double wanted = IsWarm            ? own_[edge] - held_[edge]
                            : own_ != nullptr ? -held_[edge]
                                              : bounds.change / 2;
      PairTerm<double> term(bounds, wanted);
      if constexpr (IsWarm) {
        const double tolerance = kRounding * (bounds.most - bounds.least + std::abs(held_[edge]));
        term.forward = term.forward > tolerance ? term.forward : 0;
        term.backward = term.backward > tolerance ? term.backward : 0;
        tolerances += tolerance;
      }
      gain -= is_tail ? term.first : term.second;
      set_arc(arc, is_tail ? term.forward : term.backward, is_tail ? term.backward : term.forward);
    });
    return IsWarm && std::abs(gain) <= tolerances ? 0 : gain;
  }

  const Layout& layout_;
  const Energy& energy_;
  const int* labels_;
  std::vector<Buffer<double>> potentials_;  // for each label, once it has expanded
  Buffer<double> held_;                     // each edge's potential for its tail's label

  Choice choice_{};
  std::vector<PairRange<double>> uniform_;  // between two nodes of each label
  double* own_ = nullptr;                   // the expanding label's potentials, if they are kept
  bool is_warm_ = false;
};

}  // namespace graphopt::detail
