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
  double most_supply() const;  ///< of any node, within the bounds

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

/// changes[stage] is how much more capacity the cut's arcs have once that stage has joined.
ParametricCut breakpoints_of(const RisingTerms& terms, const Stages& stages,
                             const std::vector<double>& changes);

}  // namespace graphopt::detail
