// The extension point for a kind of data.
//
// A model takes each observed column X_j to be a function of an underlying Gaussian Z_j, and
// estimates the correlations of Z in two steps. It replaces each column by scores, and then
// correlates the scores. A new model is a file in this folder, and a line in model_of().
#pragma once

#include "data/columns.hpp"
#include "data/covariance_operator.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

struct Estimate {
  SharedCovariance covariance;
  Index thin_pairs = 0;  ///< as in Correlations
};

class ObservationModel {
 public:
  virtual ~ObservationModel() = default;

  /// Whether the scores keep the data's units, so that covariances have a meaning.
  virtual bool has_units() const { return false; }

  /// Replaces a column's values by their scores. A missing value stays NaN.
  virtual void score(ColumnRef /*column*/) const {}

  /// From the product of two standardised columns of scores to the correlation of their Gaussians.
  virtual Link link() const { return Link::kIdentity; }

  /// By default the link of Pearson's correlation, over the rows that both columns have.
  virtual Estimate correlate(Matrix scores, Index most_held, Executor& executor) const;

 protected:
  /// From a value for each pair, where NaN means that it shares too few rows.
  Estimate from_pairs(Matrix pairs) const;
};

const ObservationModel& pearson_model();
const ObservationModel& spearman_model();
const ObservationModel& kendall_model();
const ObservationModel& nonparanormal_model();
const ObservationModel& polychoric_model();

const ObservationModel& model_of(CorrelationKind kind);

/// Observations::correlations(), for a caller that knows best how much to hold.
Correlations estimate_correlations(const Observations& observations, Index most_held,
                                   Executor& executor);

}  // namespace graphopt::detail
