// What a path remembers of its last few solutions, to predict the next one's W.
#pragma once

#include <vector>

#include "base/memory.hpp"

namespace graphopt::detail {

class PathMemory {
 public:
  struct Block {
    std::vector<int> variables;
    PaddedMatrix<float> w;  ///< scaled, positive definite
  };

  /// Alphas must not rise, so that components only ever merge.
  void remember(double alpha, std::vector<Block> blocks);

  /// Whether the latest solution knows enough of this component to beat a cold start.
  bool knows(const std::vector<int>& variables) const;

  /// Fills w with a positive definite prediction for this component at this alpha.
  void predict(const std::vector<int>& variables, double alpha, PaddedMatrix<float>& w) const;

 private:
  struct Generation {
    double alpha;
    std::vector<Block> blocks;
  };

  void blend(const std::vector<int>& variables, double alpha, Index depth,
             PaddedMatrix<float>& w) const;

  std::vector<Generation> generations_;  // newest first
};

}  // namespace graphopt::detail
