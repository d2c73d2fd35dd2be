// The matrix that a network is learnt from, held whole only where it must be.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt {
namespace detail {
class CovarianceOperator;
class SamplingModel;
struct CorrelationParts;
}  // namespace detail

/// The observation model. Each estimates the correlations of an underlying Gaussian.
enum class CorrelationKind {
  kPearson,
  /// These three use only ranks, and suit monotonically distorted data (Liu et al., 2012).
  kSpearman,
  kKendall,
  kNonparanormal,
  /// An ordinal column, by default one with at most seven values, is a Gaussian cut at thresholds.
  kPolychoric,
  /// A Gaussian copula over ordinal, zero-inflated and continuous columns, whose rows may have
  /// heavy tails.
  kAuto,
  kCounts,         ///< Poisson log-normal counts, with an unknown depth for each row
  kCompositional,  ///< counts, shares or log-ratios, of which only a row's ratios mean anything
};

/// How it estimates them, as a clause for a methods section.
const char* describe(CorrelationKind kind);

enum class ColumnKind {
  kUnknown,  ///< the model decides
  kContinuous,
  kOrdinal,       ///< or binary
  kZeroInflated,  ///< continuous, but censored at its least value
  kCount,
};

/// What the observation model found while it estimated the correlations.
struct DataSummary {
  /// Each column's standard deviation under the model, over that of its values. It is 1 unless
  /// something was removed from it or imputed, and 0 if nothing is left.
  Vector retained;
  /// The number of independent Gaussian rows that would say as much about a typical pair.
  double effective_rows = 0;
  /// The degrees of freedom of the rows' Student's t distribution; infinite if they are Gaussian.
  double tail_freedom = std::numeric_limits<double>::infinity();
  std::vector<int> differenced;  ///< the columns with a unit root, which were taken as changes
  bool prewhitened = false;      ///< each series was replaced by its innovations
};

class Correlations {
 public:
  /// Unless `standardize`, the scales are the standard deviations.
  static Correlations of_covariance(const MatrixView& cov, double n_samples,
                                    bool standardize = true,
                                    const std::vector<std::string>& names = {});

  int size() const { return static_cast<int>(scales_.size()); }
  const Vector& scales() const { return scales_; }

  /// With missing values, the mean number of rows that two columns share. Covariates and subjects
  /// take their degrees of freedom from it.
  double n_samples() const { return n_samples_; }

  /// How many pairs share too few rows, and count as uncorrelated.
  Eigen::Index thin_pairs() const { return thin_pairs_; }

  double operator()(Eigen::Index i, Eigen::Index j) const;

  /// The correlations among these variables. scale() multiplies such a block by their scales.
  Matrix block(const std::vector<int>& variables) const;
  void scale(const std::vector<int>& variables, Matrix& block) const;

  /// Every correlation, or an empty matrix if they are not held.
  const Matrix& whole() const;

  /// Columns of unit length, or an empty matrix. Each correlation follows from their product.
  const Matrix& columns() const;

  /// Columns of unit length whose products are the correlations, less any negative eigenvalues.
  Matrix factor() const;

  const DataSummary& summary() const { return summary_; }

  /// The same, with each pair's penalty multiplied by both of its weights. That divides the scales.
  Correlations with_penalty_weights(const Vector& weights) const;
  const Vector& penalty_weights() const { return penalty_weights_; }  ///< empty if there are none

 private:
  friend struct detail::CorrelationParts;

  Correlations(std::shared_ptr<const detail::CovarianceOperator> covariance, double n_samples,
               Vector scales, Eigen::Index thin_pairs = 0,
               std::shared_ptr<const detail::SamplingModel> sampling = {},
               DataSummary summary = {});

  std::shared_ptr<const detail::CovarianceOperator> covariance_;
  std::shared_ptr<const detail::SamplingModel> sampling_;
  DataSummary summary_;
  Vector penalty_weights_;
  double n_samples_ = 0;
  Eigen::Index thin_pairs_ = 0;
  Vector scales_;
};

}  // namespace graphopt
