// The latent model as a smooth function of its sparse part, and the proof of how near an answer is.
#pragma once

#include "precision/certificate/certificate.hpp"
#include "precision/latent/factor_search.hpp"

namespace graphopt::detail {

struct LatentPoint {
  SparseMatrix precision;
  Factors factors;
  double objective = kInfinity;  ///< infinite unless P is positive definite
  double linear = 0;             ///< the objective without its log determinant
  double noise = 0;              ///< how far rounding may have moved it
};

/// In the units of correlations.
class LatentProblem {
 public:
  LatentProblem(const Component& component, double rank_penalty, Executor& executor);

  const Component& component() const { return component_; }
  const Vector& prices() const { return prices_; }

  /// With the best low-rank part for this P.
  LatentPoint evaluate(const SparseMatrix& precision, double accuracy);

  /// (P - L)^-1 - S at the latest finite point: the dual variable, and the gradient's negative.
  const Matrix& excess() const { return excess_; }

  /// For the latest point.
  Certificate certify(const LatentPoint& point) const;

  /// For any point, by a feasible Z.
  Certificate certify(const LatentPoint& point, Matrix dual) const;

 private:
  double feasible_share(const Matrix& excess, const Matrix& directions) const;

  const Component& component_;
  Vector prices_;   // of each diagonal entry of L
  Matrix lowered_;  // S less those
  Matrix inverse_, excess_;
  FactorSearch search_;
};

}  // namespace graphopt::detail
