// What the rows owe to their subjects and their covariates, and its removal.
#pragma once

#include "data/columns.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::detail {

inline bool has_design(const ObservationOptions& options) {
  return options.covariates.size() > 0 || !options.subjects.empty() || options.time_series;
}

/// Subtracts each subject's mean, or without subjects the mean. Missing values stay.
void centre_by_subject(ColumnRef column, const std::vector<int>& subjects);

class Design {
 public:
  Design(const ObservationOptions& options, Index rows);

  /// The rows' degrees of freedom that it uses, beyond one mean.
  double freedom_used() const { return freedom_used_; }

  /// Each row's predecessor in time, or -1. Empty unless it is a time series.
  const std::vector<int>& previous() const { return previous_; }
  const std::vector<int>& subjects() const { return subjects_; }

  enum class Scale {
    kLinear,    ///< the scores are the underlying variable
    kMonotone,  ///< they are an increasing function of it, in which an effect is not linear
    kCoarse,    ///< and they also lose some of it
  };

  /// Replaces scores by their residuals. Returns the share of their standard deviation that is
  /// left.
  double remove_from(ColumnRef column, Scale scale) const;

 private:
  void regress_out(ColumnRef column, Scale scale) const;
  Vector fitted(const Vector& values, const std::vector<int>& absent) const;
  void equalise_subjects(ColumnRef column) const;

  std::vector<int> subjects_;  // numbered without gaps
  std::vector<int> previous_;
  Matrix basis_;  // orthonormal, of the covariates within subjects
  double freedom_used_ = 0;
};

}  // namespace graphopt::detail
