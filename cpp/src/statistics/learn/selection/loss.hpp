// The Gaussian loss tr(SP) - logdet P, by which the criteria compare fits. With `test`, S is
// theirs.
#pragma once

#include "data/held_out.hpp"
#include "precision/solvers/small_lasso.hpp"
#include "statistics/learn/methods/penalized_method.hpp"

namespace graphopt::detail {

/// Of a graph's unpenalised fit, to a fraction of one edge's penalty.
double refitted_loss(const PenalizedMethod& method, const SparseMatrix& graph,
                     const HeldOut* test = nullptr);

/// Of a fit's own P, or of its graph's if it has none.
double loss_of(const PenalizedMethod& method, const NetworkFit& fit, const HeldOut* test = nullptr);

/// refitted_loss() of one graph after another, each from the last, if there are few variables.
class SmallRefits {
 public:
  explicit SmallRefits(const Correlations& source);

  /// Empty if the problem is too ill-conditioned for that. A graph that cannot win is fitted
  /// roughly.
  std::optional<double> loss(const SparseMatrix& graph, bool can_win);

 private:
  const Correlations& source_;
  SmallLasso lasso_;
  Matrix penalties_;
};

}  // namespace graphopt::detail
