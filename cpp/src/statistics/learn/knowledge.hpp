#pragma once

#include "graphopt/statistics/learn_network.hpp"

namespace graphopt::detail {

/// Which edges the user rules out, and which they insist on.
struct Knowledge {
  Knowledge(const MethodOptions& options, int size);

  bool says_nothing() const { return allowed.size() == 0 && required.nonZeros() == 0; }

  /// What each pair's penalty is multiplied by: 0, 1 or infinity.
  Matrix factors(const std::vector<int>& variables) const;

  SparseMatrix allowed;  ///< empty if all are; else it includes the required
  SparseMatrix required;
  double pairs;  ///< that may be edges
};

}  // namespace graphopt::detail
