// A parametric cut's terminals on the way in, and its breakpoints on the way out.
#pragma once

#include "base/check.hpp"
#include "graphopt/flow/parametric_cut.hpp"

namespace graphopt::detail {

/// Checked terminals, as excesses bases + u slopes that rise with u, which is t or -t.
struct RisingTerms {
  RisingTerms(Index nodes, const ParametricTerminals& terminals, const ParametricOptions& options);

  int nodes() const { return static_cast<int>(bases.size()); }
  bool is_finite() const;
  double most_supply() const;  ///< of any node, at the upper bound or else where all balance

  ParametricTerminals given;
  std::vector<double> bases, slopes;
  double lower, upper;               ///< of u
  double smallest_base = kInfinity;  ///< in magnitude, other than 0
  bool grows = true;                 ///< u is t
};

/// The order in which nodes join the source's side. Those of stage 0 are always there.
struct Stages {
  int never() const { return count + 1; }

  int count;                 ///< of those between always and never
  std::vector<int> of = {};  ///< each node
};

/// Of each node, in u. changes[stage] is how much more capacity the cut's arcs have once that stage
/// has joined.
std::vector<double> thresholds_of(const RisingTerms& terms, const Stages& stages,
                                  const std::vector<double>& changes);

/// A stage for each finite threshold.
Stages stages_by(const std::vector<double>& thresholds);

/// The capacity of the cut's arcs after each stage. Nothing is ever subtracted, so a large arc
/// leaves no rounding in the cuts that lack it.
class CutCapacities {
 public:
  explicit CutCapacities(const Stages& stages) : count_(stages.never()), sums_(2 * count_) {}

  /// An arc that is cut from one stage until just before another.
  void add(Index from, Index to, double capacity) {
    for (from += count_, to += count_; from < to; from /= 2, to /= 2) {
      if (from % 2 == 1) sums_[from++] += capacity;
      if (to % 2 == 1) sums_[--to] += capacity;
    }
  }

  std::vector<double> totals() &&;

 private:
  Index count_;
  std::vector<double> sums_;  // a binary tree over the stages, with its leaves last
};

ParametricCut breakpoints_of(const RisingTerms& terms, const std::vector<double>& thresholds,
                             const Stages& stages, CutCapacities capacities);

}  // namespace graphopt::detail
