// The methods that minimise a penalised likelihood, and so split into independent sets of
// variables.
#pragma once

#include "statistics/learn/methods/penalized_method.hpp"

namespace graphopt::detail {

class LikelihoodMethod : public PenalizedMethod {
 public:
  using PenalizedMethod::PenalizedMethod;

 protected:
  NetworkFit solve(double alpha, const NetworkFit* warm_start) override;

  /// The least penalty that any edge has, for a unit of alpha.
  virtual double least_penalty() const { return 1; }

  /// `cov` is the scaled block of these variables, and `own` has their names and warm start.
  virtual PrecisionResult solve_matrix(const MatrixView& cov, const std::vector<int>& variables,
                                       double alpha, const GlassoOptions& own) const = 0;

  /// By default through solve_matrix().
  virtual PrecisionResult solve_set(const std::vector<int>& variables, double alpha,
                                    const GlassoOptions& own) const;

 private:
  using Bundles = std::vector<std::vector<int>>;

  Bundles bundles_at(double alpha);
  std::vector<PrecisionResult> solve_elsewhere(const Bundles& bundles, double alpha) const;
  std::vector<PrecisionResult> solve_here(const Bundles& bundles, double alpha,
                                          const NetworkFit* warm_start) const;
};

}  // namespace graphopt::detail
