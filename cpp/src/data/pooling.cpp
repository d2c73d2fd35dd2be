#include "data/pooling.hpp"

#include "data/models/censored_scores.hpp"
#include "data/models/model.hpp"

namespace graphopt::detail {
namespace {

/// Whether moving and stretching it changes nothing. Levels must stay the same in every group.
bool may_be_standardised(const VectorView& column, ColumnKind kind, CorrelationKind model) {
  constexpr Index kMostLevels = 20;
  return kind == ColumnKind::kContinuous && model != CorrelationKind::kCompositional &&
         (model_of(model).has_units() || !distinct_values(column, kMostLevels));
}

/// Appends a group's subjects and times. A series without subjects becomes one.
void append_design(const ObservationOptions& own, Index rows, ObservationOptions& all) {
  if (own.subjects.empty() && !own.time_series) return;
  const int first =
      all.subjects.empty() ? 0 : *std::max_element(all.subjects.begin(), all.subjects.end()) + 1;
  for (Index row = 0; row < rows; ++row)
    all.subjects.push_back(first + (own.subjects.empty() ? 0 : own.subjects[row]));
  all.times.insert(all.times.end(), own.times.begin(), own.times.end());
}

}  // namespace

Observations pooled(const std::vector<Observations>& groups) {
  ObservationOptions options = groups[0].options();
  Index rows = 0, covariates = 0;
  for (const Observations& group : groups) {
    const ObservationOptions& own = group.options();
    require(group.has_rows(), "a permutation test needs data, and not cov");
    require(group.size() == groups[0].size() && own.kind == options.kind &&
                own.time_series == options.time_series &&
                own.subjects.empty() == options.subjects.empty(),
            "the groups must have the same variables, and the same observation model");
    rows += group.rows().rows();
    covariates += own.covariates.cols();
  }
  options.subjects.clear();
  options.times.clear();
  options.covariates.setZero(rows, covariates > 0 ? covariates + length(groups) : 0);
  Matrix table(rows, groups[0].size());
  for (Index k = 0, row = 0, column = 0; k < length(groups); ++k) {
    const Matrix& own = groups[k].options().covariates;
    const Index count = groups[k].rows().rows();
    table.middleRows(row, count) = groups[k].rows();
    append_design(groups[k].options(), count, options);
    if (covariates > 0) options.covariates.col(column++).segment(row, count).setOnes();
    if (own.size() > 0) options.covariates.block(row, column, count, own.cols()) = own;
    row += count;
    column += own.cols();
  }
  for (int j = 0; j < table.cols(); ++j) {
    if (!may_be_standardised(table.col(j), options.kinds[j], options.kind)) continue;
    for (Index k = 0, row = 0; k < length(groups); row += groups[k++].rows().rows()) {
      auto values = table.col(j).segment(row, groups[k].rows().rows());
      const auto [mean, deviation] = moments_of(values);
      if (options.subjects.empty()) values.array() -= mean;  // subjects have their own means
      if (deviation > 0) values /= deviation;
    }
  }
  return Observations(std::move(table), options);
}

}  // namespace graphopt::detail
