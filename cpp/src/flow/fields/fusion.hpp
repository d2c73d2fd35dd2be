// Fusion moves (Lempitsky et al., 2010): each node keeps its label, or takes a proposed one.
#pragma once

#include "flow/fields/roof_duality.hpp"

namespace graphopt::detail {

class Fusion {
 public:
  /// What roof duality leaves of a move is solved exactly if that takes no more than `exact_work`.
  Fusion(const Field& field, const Incidence& incidence, Labels start, Executor& executor,
         double exact_work = 0);

  const Labels& labels() const { return labels_; }
  double energy() const { return energy_; }

  /// Returns whether it lowered the energy, or broke fewer constraints. It never does the opposite.
  bool fuse(const Labels& proposal);

  /// Takes these labels if they are better, and else fuses them.
  void offer(const Labels& labels);

  /// With proposal(label) for each node's present label.
  template <class Proposal>
  bool fuse_by(const Proposal& proposal) {
    Labels proposed(labels_.size());
    std::transform(labels_.begin(), labels_.end(), proposed.begin(), proposal);
    return fuse(proposed);
  }

 private:
  /// While the labels break constraints, each counts as more than all other costs together, so
  /// that a move can trade two for one.
  double cost(Incidence::End end, int own, int other) const {
    return std::min(field_.cost(end, own, other), breach_cost_);
  }

  void take_stock();
  template <class Move>
  Move move_to(const Labels& proposal, const std::vector<int>& open) const;

  const Field& field_;
  const Incidence& incidence_;
  Executor& executor_;
  double exact_work_;
  Labels labels_;
  double energy_ = kInfinity, breach_cost_ = kInfinity;
  bool is_sharp_ =
      true;  // false if an exact move is wanted, and roof duality's rounding may spoil it
  std::vector<int> number_;  // of each node in the present move, or -1
};

}  // namespace graphopt::detail
