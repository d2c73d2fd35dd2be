// A table, and the model of how it was observed. Every statistical call takes one.
//
// The network belongs to an underlying Gaussian vector. The observation model says how the rows
// came from that, and so how its correlations are estimated and how the rows are resampled.
#pragma once

#include <optional>

#include "graphopt/data/correlations.hpp"

namespace graphopt {

enum class MissingValues {
  kPairwise,  ///< each correlation uses the rows that have both columns
  kEm,        ///< full-information maximum likelihood, which is right if they are missing at random
};

/// A sentence for a methods section.
const char* describe(MissingValues treatment);

struct ObservationOptions {
  CorrelationKind kind = CorrelationKind::kPearson;
  /// A penalty applies to each correlation times its two scales. Empty means all 1, or without
  /// `standardize` the columns' standard deviations. Only kPearson has scales.
  Vector scales = {};
  bool standardize = true;
  /// Up to this many variables, holding every pair is quicker than computing them on demand.
  Eigen::Index most_held = 1500;

  /// Empty, or one for each column. kAuto and kPolychoric read them.
  std::vector<ColumnKind> kinds = {};
  MissingValues missing = MissingValues::kPairwise;

  /// Empty, or a row of finite numbers for each row. Give a category as indicator columns.
  Matrix covariates = {};
  /// Empty, or a number from 0 for each row. Each subject has its own means.
  std::vector<int> subjects = {};
  /// Each subject's rows are in order of time.
  bool time_series = false;
  /// Empty, or each row's step in its subject's time. No lag crosses a step that is not there.
  std::vector<int> times = {};

  /// The rows are a bootstrap sample. Its correlations have the original sample's error and as much
  /// again of their own, so criteria ask twice the evidence of an edge.
  bool is_resample = false;
};

/// It never changes, and copies share the rows.
class Observations {
 public:
  /// A row for each observation. NaN marks a missing value.
  explicit Observations(Matrix rows, const ObservationOptions& options = {});

  /// The same without a copy. The rows must outlive it and its copies.
  static Observations borrowing(const MatrixView& rows, const ObservationOptions& options = {});

  /// Rows that do not lie column by column are copied after all.
  template <class Rows,
            class = std::enable_if_t<(Rows::Flags & Eigen::DirectAccessBit) == 0 ||
                                     Rows::IsRowMajor || Rows::InnerStrideAtCompileTime != 1>>
  static Observations borrowing(const Eigen::DenseBase<Rows>& rows,
                                const ObservationOptions& options = {}) {
    return Observations(Matrix(rows), options);
  }

  /// Without rows, and so without resamples.
  explicit Observations(Correlations correlations);
  static Observations of_covariance(const MatrixView& cov, double n_samples,
                                    bool standardize = true,
                                    const std::vector<std::string>& names = {});

  int size() const { return static_cast<int>(options_.scales.size()); }
  bool has_rows() const { return !given_; }
  MatrixView rows() const;

  /// With every choice that the whole table decides, such as the kinds, filled in.
  const ObservationOptions& options() const { return options_; }

  /// Each column's standard deviation, with divisor n, over the values that are present.
  Vector deviations() const;

  /// Those of the underlying Gaussian. Each call estimates them anew.
  Correlations correlations(const Control& control = {}) const;

  /// A fold or a resample, under the same model. Rows may repeat.
  Observations on_rows(const std::vector<int>& chosen) const;

  /// Its rows followed by another's, which must have the same options.
  Observations followed_by(const Observations& other) const;

  /// The same, with the penalty on variables that are measured in these units.
  Observations in_units(const Vector& units) const;

 private:
  friend std::vector<Observations> with_shared_kinds(std::vector<Observations> tables);

  Observations() = default;
  void view(const MatrixView& rows);
  void adopt(const ObservationOptions& options);
  void adopt_kinds();
  void adopt_design();

  std::shared_ptr<const Matrix> owned_;
  const double* values_ = nullptr;
  Eigen::Index n_rows_ = 0;
  Eigen::Index stride_ = 0;
  ObservationOptions options_;
  std::vector<ColumnKind> declared_;
  std::optional<Correlations> given_;
  Vector given_deviations_;
};

/// The same tables, with each column read in one way in all of them: as their rows together
/// suggest, unless its kind was declared.
std::vector<Observations> with_shared_kinds(std::vector<Observations> tables);

/// How a table's columns are made unrelated. The rows keep their subjects, times, covariates and
/// missing values, and any constant sum.
enum class NegativeControl {
  kAuto,      ///< kDephased if rows resemble their neighbours, and kDepthMatched for counts
  kShuffled,  ///< each column apart, within subjects
  /// Each column keeps its autocorrelation too: amplitude-adjusted Fourier surrogates (Theiler et
  /// al., 1992).
  kDephased,
  kDepthMatched,  ///< each count's share of its row is shuffled, and scaled to its new row's total
};

/// How a table breaks its model's assumptions, badly enough to put false edges into a network.
struct Diagnosis {
  /// The mean correlation of each row with the one before it, if that matters, and otherwise 0.
  double autocorrelation = 0;
  bool heavy_tails = false;
  bool sparse = false;  ///< the tails are those of columns that are mostly at their least value
  bool counts = false;  ///< or those of counts
  bool constant_sum = false;
};

/// It reads only a sample of the rows and columns.
Diagnosis diagnose(const Observations& observations);

}  // namespace graphopt
