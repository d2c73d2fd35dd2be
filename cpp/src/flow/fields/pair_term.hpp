// A submodular term on two binary variables, as a cut pays it (Kolmogorov and Zabih, 2004).
// A variable is 1 on the source's side.
#pragma once

#include <algorithm>

namespace graphopt::detail {

/// How the change from E(0, 0) to E(1, 1) may be shared between the two variables. The first's
/// share can be anything from `least` to `most`, and changing it is pushing flow along the edge.
template <class Cost>
struct PairRange {
  PairRange() = default;
  /// e01 and e10 may be infinite.
  PairRange(Cost e00, Cost e01, Cost e10, Cost e11)
      : least(e11 - e01), most(e10 - e00), change(e11 - e00) {}

  PairRange times(Cost weight) const {
    PairRange scaled = *this;
    scaled.least *= weight;
    scaled.most *= weight;
    scaled.change *= weight;
    return scaled;
  }

  Cost least = 0;
  Cost most = 0;
  Cost change = 0;
};

/// E(x, y) = E(0, 0) + first x + second y + forward x (1 - y) + backward (1 - x) y
template <class Cost>
struct PairTerm {
  /// With the first's share as near to `wanted` as may be.
  PairTerm(const PairRange<Cost>& range, Cost wanted)
      : first(std::min(std::max(wanted, range.least), range.most)),
        second(range.change - first),
        forward(range.most - first),
        backward(std::max<Cost>(first - range.least, 0)) {}

  /// If nothing else is known, an even share leaves the least flow to push.
  explicit PairTerm(const PairRange<Cost>& range) : PairTerm(range, range.change / 2) {}

  Cost first;
  Cost second;
  Cost forward;
  Cost backward;
};

}  // namespace graphopt::detail
