// The extension point for a kind of data.
//
// A model takes each observed column X_j to come from an underlying Gaussian Z_j, and replaces it
// by scores that follow Z_j as closely as they can. estimate.cpp does the rest for every model: it
// removes covariates, subjects and the past, correlates the scores around missing values, corrects
// for what they lose of Z, and works out the sampling variances. A new model is a file in this
// folder, and a line in model_of().
#pragma once

#include "data/columns.hpp"
#include "data/covariance_operator.hpp"
#include "data/heavy_tails.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

struct Scores {
  explicit Scores(const MatrixView& rows)
      : values(rows.rows(), rows.cols()),
        hermite(rows.cols()),
        factors(Vector::Ones(rows.cols())) {}

  /// Whether some column's correlations need the bridge.
  bool are_coarse() const {
    return std::any_of(hermite.begin(), hermite.end(),
                       [](const Vector& one) { return one.size() > 0; });
  }

  Matrix values;                ///< NaN where a value is missing
  std::vector<Vector> hermite;  ///< as Bridge takes them
  Vector factors;               ///< g, as in SamplingModel
  /// If an estimated depth was taken out of each row: how each standardised column follows its
  /// error.
  Vector depth_loadings;
};

class ObservationModel {
 public:
  virtual ~ObservationModel() = default;

  /// Whether the scores are the data, so that covariances have a meaning.
  virtual bool has_units() const { return false; }

  /// How it reads this column, given what the user declared.
  virtual ColumnKind kind_of(const VectorView& /*column*/, ColumnKind /*declared*/) const {
    return ColumnKind::kContinuous;
  }

  /// By default, score_column() of a copy of each.
  virtual Scores score(const MatrixView& rows, const std::vector<ColumnKind>& kinds,
                       Executor& executor) const;

  /// It sees the scores once covariates and the past have been removed.
  virtual TailFit allow_for_tails(Scores& /*scores*/, const std::vector<ColumnKind>& /*kinds*/,
                                  Executor& /*executor*/) const {
    return {};
  }

  /// From the product of two standardised columns of scores to the correlation of their Gaussians.
  virtual Link link() const { return Link::kIdentity; }

  /// A model may have its own estimator for a pair. That gives what link() is applied to, or NaN if
  /// the pair shares too few rows. `guess` is the estimate from the scores.
  virtual bool has_own_estimator() const { return false; }
  virtual Matrix estimate_pairs(const MatrixView& /*rows*/,
                                const std::vector<ColumnKind>& /*kinds*/, const Matrix& guess,
                                Executor& /*executor*/) const {
    return guess;
  }

  /// The model whose scores stand in for this one's, when something must be removed or imputed.
  virtual const ObservationModel& on_underlying_scale() const { return *this; }

 protected:
  /// Changes scores.values.col(j) in place, and sets that column's other entries.
  virtual void score_column(Scores& /*scores*/, Index /*j*/, ColumnKind /*kind*/) const {}
};

const ObservationModel& pearson_model();
const ObservationModel& spearman_model();
const ObservationModel& kendall_model();
const ObservationModel& nonparanormal_model();
const ObservationModel& polychoric_model();
const ObservationModel& copula_model();
const ObservationModel& counts_model();
const ObservationModel& compositional_model();

const ObservationModel& model_of(CorrelationKind kind);

}  // namespace graphopt::detail
