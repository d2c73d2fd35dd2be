// A submodular term on two binary variables, as a cut pays it (Kolmogorov and Zabih, 2004).
// A variable is 1 on the source's side.
#pragma once

#include <algorithm>

namespace graphopt::detail {

/// E(x, y) = E(0, 0) + first x + second y + forward x (1 - y) + backward (1 - x) y
template <class Cost>
struct PairTerm {
  /// e01 and e10 may be infinite. Sharing the linear part evenly leaves the least flow to push.
  PairTerm(Cost e00, Cost e01, Cost e10, Cost e11)
      : first(std::min(std::max((e11 - e00) / 2, e11 - e01), e10 - e00)),
        second(e11 - e00 - first),
        forward(std::max<Cost>(e10 - e00 - first, 0)),
        backward(std::max<Cost>(e01 - e00 - second, 0)) {}

  Cost first;
  Cost second;
  Cost forward;
  Cost backward;
};

}  // namespace graphopt::detail
