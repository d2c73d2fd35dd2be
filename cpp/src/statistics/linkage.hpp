// The components of |S| > alpha for a whole path, from one pass over the pairs.
//
// They are those of the heaviest spanning forest, which is all that is kept.
#pragma once

#include "base/executor.hpp"
#include "base/sparse_columns.hpp"
#include "graphopt/statistics/correlations.hpp"

namespace graphopt::detail {

class Linkage {
 public:
  explicit Linkage(const Correlations& source) : source_(source) {}

  /// The largest magnitude off the diagonal, with the scales.
  double largest(Executor& executor);

  /// Largest first. A threshold below all earlier ones may take another pass.
  std::vector<std::vector<int>> components_above(double threshold, Executor& executor);

 private:
  void screen(double floor, Executor& executor);
  double level_of_sparse_graphs() const;
  void keep_forest();

  const Correlations& source_;
  std::vector<SymmetricEntry> forest_;  // heaviest first
  double floor_ = kInfinity;            // down to which the forest is complete
};

}  // namespace graphopt::detail
