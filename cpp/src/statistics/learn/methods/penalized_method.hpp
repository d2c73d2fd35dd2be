// A method that gives a network for each value of a penalty, alpha. The criteria in selection/
// choose among those. A new method is a subclass in this folder, and a line in penalized_method().
#pragma once

#include "data/covariance_operator.hpp"
#include "statistics/learn/knowledge.hpp"

namespace graphopt::detail {

class PenalizedMethod {
 public:
  PenalizedMethod(const Correlations& source, const MethodOptions& options, Executor& executor);
  virtual ~PenalizedMethod() = default;

  const Correlations& source() const { return source_; }
  const MethodOptions& options() const { return options_; }
  const Knowledge& knowledge() const { return knowledge_; }
  Executor& executor() const { return executor_; }

  /// About where edges begin. Asking for it begins a path.
  double largest_alpha();

  /// Well inside the sampling noise of a correlation.
  double least_alpha();

  /// The alpha that a correlation of this size between typical variables stands for.
  double alpha_for(double correlation) const;

  /// `warm_start` is a fit at a nearby alpha, or null.
  NetworkFit fit(double alpha, const NetworkFit* warm_start = nullptr);

  /// Empty if the fit does not exist or does not fit in memory.
  std::optional<NetworkFit> try_fit(double alpha, const NetworkFit* warm_start);

  /// For falling alphas, until the fits stop existing. If `must`, the first one's error is thrown.
  virtual std::vector<NetworkFit> path(const std::vector<double>& alphas, bool must);

 protected:
  virtual NetworkFit solve(double alpha, const NetworkFit* warm_start) = 0;

  /// The penalty of the first edge at a node, for a unit of alpha.
  virtual double first_penalty() const { return 1; }

  Screen& screen() const { return *screen_; }

  /// A fit that is not part of a path reports its own progress, and may send its parts elsewhere.
  bool is_single_fit() const { return !largest_; }

 private:
  const Correlations& source_;
  MethodOptions options_;
  Executor& executor_;
  Knowledge knowledge_;
  std::unique_ptr<Screen> screen_;
  std::optional<double> largest_;
};

using MethodMaker = std::unique_ptr<PenalizedMethod>(const Correlations&, const MethodOptions&,
                                                     Executor&);
MethodMaker graphical_lasso_method, scale_free_method, reweighted_method, neighborhood_method;

/// The one that the options name.
MethodMaker penalized_method;

}  // namespace graphopt::detail
