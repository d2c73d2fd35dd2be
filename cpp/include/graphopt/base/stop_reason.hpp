#pragma once

namespace graphopt {

/// Why a solver stopped. Of several, the greatest is the one that matters most.
enum class StopReason {
  kConverged,
  kMaxIter,   ///< it was still gaining when it reached max_iter
  kStalled,   ///< it had stopped gaining, so more iterations would change nothing
  kRounding,  ///< rounding error alone exceeds tol on this problem
};

}  // namespace graphopt
