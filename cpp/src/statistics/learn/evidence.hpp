// How much evidence the data holds for a whole graph, given the sampling model of its correlations.
#pragma once

#include "data/covariance_operator.hpp"
#include "data/sampling.hpp"

namespace graphopt::detail {

/// What an information criterion multiplies its penalty for each of a graph's edges by, on average.
struct EdgeInflation {
  /// The Gaussian likelihood ratio over the real evidence. It makes the number of edges the
  /// effective degrees of freedom of a composite-likelihood BIC (Gao and Song, 2010).
  double of_variance = 1;
  /// Bartlett's correction, for rows that are few beside the degrees.
  double of_small_sample = 1;
};

EdgeInflation edge_inflation(const Correlations& source, const SparseMatrix& graph,
                             Executor& executor);

/// An extended BIC's penalty lies well above the noise, so it absorbs some inflation unraised. That
/// keeps real edges which a penalty in full proportion would lose.
inline double beyond_margin(double inflation) {
  constexpr double kMargin = 1.3;
  return std::max(inflation / kMargin, std::min(inflation, 1.0));
}

/// The least total of likelihood ratios at which a number of edges, picked from all pairs, are more
/// than noise: the penalty that matches a false discovery rate (Abramovich et al., 2006).
class NoiseFloor {
 public:
  explicit NoiseFloor(double pairs) : pairs_(pairs) {}
  double operator()(Index edges);

 private:
  double pairs_;
  std::vector<double> totals_{0};
};

/// Columns of unit length whose products are the correlations, each shrunk until its standard error
/// is that of a pair with this inflation. Methods that need rows can work on these.
Matrix evidence_factor(const Correlations& source, double inflation);

/// Turns a precision matrix of variables that were divided by penalty weights into that of the
/// variables.
void remove_weights(SparseMatrix& precision, const Vector& weights);

}  // namespace graphopt::detail
