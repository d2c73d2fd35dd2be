// The regression of one variable on a changing set of neighbours, with a test of every change.
//
// It keeps the neighbours' rows of the sweep operator's tableau (Goodnight, 1979), so adding or
// dropping one updates all the tests in time that is linear in the neighbours.
#pragma once

#include "data/covariance_operator.hpp"
#include "data/sampling.hpp"

namespace graphopt::detail {

/// Of one coefficient. Both statistics are likelihood ratios, for each row.
struct CoefficientTest {
  double gaussian =
      0;  ///< as if the rows were Gaussian; -infinity if the edge leaves no likelihood
  double evidence = 0;  ///< with the partial correlation's real variance
  double inflation = 1;
  bool is_positive = true;
};

class NodeTests {
 public:
  NodeTests() = default;

  /// It starts without neighbours. The functions below take places in `candidates`, and `ridge` is
  /// added to every variance.
  NodeTests(const Correlations& source, int target, std::vector<int> candidates, double ridge);

  void add(int place);
  void drop(int place);

  /// Of dropping a neighbour, and of adding a candidate that is none.
  CoefficientTest test_of_neighbour(int place) const;
  CoefficientTest test_of_other(int place) const;

 private:
  /// Row 0 is the target's, and row k + 1 that of neighbours_[k]. The target's column is the last.
  double* row(Index k) { return &tableau_[k * length(variables_)]; }
  const double* row(Index k) const { return &tableau_[k * length(variables_)]; }
  int own_place() const { return static_cast<int>(variables_.size()) - 1; }

  /// Applies a pivot's row to the others.
  void sweep(int place, const std::vector<double>& pivot_row, double sign);

  /// A residual's variance, and the noise that is measured with it.
  struct Residual {
    double variance, noise;
  };
  void weigh(CoefficientTest& test, int place, double covariance, Residual own,
             Residual theirs) const;

  const CovarianceOperator* covariance_ = nullptr;
  const SamplingModel* sampling_ = nullptr;
  double ridge_ = 0;
  std::vector<int> variables_;
  std::vector<int> neighbours_;  // places
  std::vector<double> tableau_;
  /// A candidate's residual variance, or for a neighbour minus the inverse of that given the
  /// others.
  std::vector<double> diagonal_;
  std::vector<double> pair_inflations_;  // with the target, if there is a sampling model
};

}  // namespace graphopt::detail
