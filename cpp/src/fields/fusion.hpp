// Fusion moves (Lempitsky et al., 2010): each node keeps its label, or takes a proposed one.
#pragma once

#include "fields/field.hpp"

namespace graphopt::detail {

class Fusion {
 public:
  Fusion(const Field& field, const Incidence& incidence, Labels start, Executor& executor);

  const Labels& labels() const { return labels_; }
  double energy() const { return energy_; }

  /// Returns whether it lowered the energy, which it never raises.
  bool fuse(const Labels& proposal);

  /// With proposal(label) for each node's present label.
  template <class Proposal>
  bool fuse_by(const Proposal& proposal) {
    Labels proposed(labels_.size());
    std::transform(labels_.begin(), labels_.end(), proposed.begin(), proposal);
    return fuse(proposed);
  }

 private:
  const Field& field_;
  const Incidence& incidence_;
  Executor& executor_;
  Labels labels_;
  double energy_;
  std::vector<int> number_;  // of each node in the present move, or -1
};

}  // namespace graphopt::detail
