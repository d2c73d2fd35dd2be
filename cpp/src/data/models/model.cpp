#include "data/models/model.hpp"

#include <random>

#include "graphopt/regression/correlation.hpp"

namespace graphopt::detail {
namespace {

/// A subset of the rows may hold a constant column, which should relate to nothing.
void replace_by_noise(ColumnRef column, Index seed) {
  std::mt19937 random(static_cast<unsigned>(seed));
  for (double& x : column) x = static_cast<double>(random());
}

/// The mean number of rows that two columns share.
double effective_sample_size(const MatrixView& rows) {
  if (!rows.hasNaN()) return static_cast<double>(rows.rows());
  Eigen::ArrayXd present = Eigen::ArrayXd::Zero(rows.rows());
  for (const auto column : rows.colwise()) present += column.array().isFinite().cast<double>();
  return std::max(std::round((present / rows.cols()).square().sum()), 3.0);
}

}  // namespace

Estimate ObservationModel::correlate(Matrix scores, Index most_held, Executor& executor) const {
  if (scores.hasNaN())
    return from_pairs(pairwise_correlation(scores, Association::kPearson, executor.nested(true)));
  for_each_column(scores, executor, [&](Index j) {
    if (scores.col(j).minCoeff() == scores.col(j).maxCoeff()) replace_by_noise(scores.col(j), j);
    make_unit_length(scores.col(j));
  });
  return {covariance_of_columns(std::move(scores), link(), most_held, executor)};
}

Estimate ObservationModel::from_pairs(Matrix pairs) const {
  const Index thin_pairs = pairs.array().isNaN().count() / 2;
  for (double& r : pairs.reshaped()) r = std::isnan(r) ? 0 : apply_link(link(), r);
  return {dense_covariance(std::move(pairs), link()), thin_pairs};
}

const ObservationModel& model_of(CorrelationKind kind) {
  switch (kind) {
    case CorrelationKind::kPearson:
      return pearson_model();
    case CorrelationKind::kSpearman:
      return spearman_model();
    case CorrelationKind::kKendall:
      return kendall_model();
    case CorrelationKind::kNonparanormal:
      return nonparanormal_model();
    case CorrelationKind::kPolychoric:
      return polychoric_model();
  }
  refuse("the kind of correlation is not one of CorrelationKind's");
}

Correlations estimate_correlations(const Observations& observations, Index most_held,
                                   Executor& executor) {
  if (!observations.has_rows()) return observations.correlations();
  const ObservationModel& model = model_of(observations.options().kind);
  const MatrixView rows = observations.rows();
  Matrix scores(rows.rows(), rows.cols());
  for_each_column(rows, executor, [&](Index j) {
    require(!rows.col(j).array().isInf().any(), "data holds an infinite value");
    scores.col(j) = rows.col(j);
    model.score(scores.col(j));
  });
  Estimate estimate = model.correlate(std::move(scores), most_held, executor);
  return {std::move(estimate.covariance), effective_sample_size(rows),
          observations.options().scales, estimate.thin_pairs};
}

}  // namespace graphopt::detail
