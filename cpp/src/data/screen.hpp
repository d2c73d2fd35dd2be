// Exact covariance thresholding (Witten, Friedman and Simon, 2011): the graphical lasso splits into
// the connected components of |S| > alpha.
#pragma once

#include <optional>
#include <vector>

#include "base/executor.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt::detail {

/// It remembers what it has seen, so that one pass over the pairs serves a whole path. S is the
/// correlations times their scales.
class Screen {
 public:
  virtual ~Screen() = default;

  /// The largest magnitude off the diagonal. Asking for it begins a path.
  virtual double largest(Executor& executor) = 0;

  /// Sets of variables, largest first, between which no magnitude exceeds the threshold. A set may
  /// split further. Throws OutOfMemory as soon as one is beyond solving.
  virtual std::vector<std::vector<int>> separate_sets(double threshold, Executor& executor) = 0;

  /// S on these variables for a solver at this alpha, if that is better not formed as a matrix.
  virtual std::optional<Products> unformed(const std::vector<int>& variables,
                                           double alpha) const = 0;
};

/// Beyond this many variables, a copy of S in double precision is a burden beside a solver's own.
constexpr int kLargestFormed = 1500;

}  // namespace graphopt::detail
