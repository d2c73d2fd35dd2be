// How much evidence the data holds for an edge, given the sampling model of its correlations.
#pragma once

#include "data/sampling.hpp"
#include "learn/local_regression.hpp"

namespace graphopt::detail {

/// Of one coefficient. Both statistics are likelihood ratios, for each row.
struct CoefficientTest {
  double gaussian =
      0;  ///< as if the rows were Gaussian; -infinity if the edge leaves no likelihood
  double evidence = 0;  ///< with the partial correlation's real variance
  double inflation = 1;
  bool is_positive = true;
};

/// The tests in the regression of one variable on its neighbours.
class NodeTests {
 public:
  NodeTests(const Correlations& source, int target, const std::vector<int>& neighbours,
            double ridge);

  /// Of dropping neighbours[k], and of adding another variable.
  CoefficientTest of_neighbour(Index k);
  CoefficientTest of_other(int other);

 private:
  /// The residuals of the target and of `other` have these variances, noises and covariance.
  void weigh(CoefficientTest& test, int other, double covariance, double own, double own_noise,
             double theirs, double their_noise) const;

  const CovarianceOperator& covariance_;
  const SamplingModel* sampling_;
  int target_;
  const std::vector<int>& neighbours_;
  double ridge_;
  LocalRegression line_;
  double unexplained_;
  std::vector<double> row_;
};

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
