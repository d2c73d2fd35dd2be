// Decides whether a walk's labels have collapsed, so that its centred ones are the better.
#pragma once

#include <functional>
#include <vector>

#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Both ways to label every node from one walk.
struct RivalLabels {
  std::vector<int> likeliest, centred;
  std::vector<bool> is_flat;  ///< of each label, from 0, as Centring has it
};

/// walk_from(seeds) walks again from fewer seeds. It is called only in a doubtful case.
bool has_collapsed(const RivalLabels& found, const SparseMatrix& weights, const int* seeds,
                   const std::function<RivalLabels(const int*)>& walk_from);

}  // namespace graphopt::detail
