#include "statistics/inference/lagged/lagged_table.hpp"

#include <Eigen/QR>
#include <numeric>

#include "base/dense.hpp"
#include "data/design.hpp"
#include "data/estimate.hpp"
#include "data/moments.hpp"
#include "data/time_series.hpp"

namespace graphopt::detail {
namespace {

/// rows_at[k] has the row k steps before each usable one.
std::vector<std::vector<int>> rows_by_lag(const Observations& observations, int lags) {
  const MatrixView data = observations.rows();
  const ObservationOptions& options = observations.options();
  const std::vector<int> previous = previous_rows(options, data.rows());
  Eigen::Array<bool, Eigen::Dynamic, 1> is_lacking = data.col(0).array().isNaN();
  for (const auto& column : data.colwise()) is_lacking = is_lacking || column.array().isNaN();
  std::vector<int> run(data.rows()), usable;  // how many complete rows end at each
  for (int row = 0; row < data.rows(); ++row) {
    run[row] = is_lacking[row] ? 0 : 1 + (previous[row] < 0 ? 0 : run[previous[row]]);
    if (run[row] > lags) usable.push_back(row);
  }
  constexpr Index kFewestRows = 10;
  require(length(usable) >= kFewestRows, "only ", usable.size(),
          " rows are complete and directly follow ", lags, " more, but at least ", kFewestRows,
          " must; use fewer lags, leave out columns with many missing values, or check subjects "
          "and times");
  if (!options.subjects.empty()) {
    std::stable_sort(usable.begin(), usable.end(),
                     [&](int a, int b) { return options.subjects[a] < options.subjects[b]; });
  }
  std::vector<std::vector<int>> rows_at{usable};
  for (int lag = 1; lag <= lags; ++lag) {
    for (int& row : usable) row = previous[row];
    rows_at.push_back(usable);
  }
  return rows_at;
}

void centre_within(const std::vector<int>& subjects, Eigen::Ref<Matrix> columns) {
  for (auto column : columns.colwise()) centre_by_subject(column, subjects);
}

/// Orthonormal columns that span the covariates, now and at each lag, within subjects.
Matrix covariate_basis(const Matrix& covariates, const std::vector<std::vector<int>>& rows_at,
                       const std::vector<int>& members) {
  constexpr double kRounding = 1e-7;
  const Index count = covariates.cols(), rows = length(rows_at[0]);
  if (covariates.size() == 0) return {rows, 0};
  const Matrix standard = standard_scores(covariates) / std::sqrt(covariates.rows());
  Matrix all(rows, count * length(rows_at));
  for (Index lag = 0; lag < length(rows_at); ++lag)
    all.middleCols(lag * count, count) = standard(rows_at[lag], Eigen::all);
  centre_within(members, all);
  const Eigen::ColPivHouseholderQR<Matrix> factors(all);
  const Index rank = (factors.matrixQR().diagonal().array().abs() > kRounding).count();
  return factors.householderQ() * Matrix::Identity(rows, rank);
}

}  // namespace

LaggedTable::LaggedTable(const Observations& observations, int lags, Executor& executor) {
  const ObservationOptions& options = observations.options();
  const std::vector<std::vector<int>> rows_at = rows_by_lag(observations, lags);
  rows = rows_at[0];
  const Index count = length(rows), variables = observations.size();
  std::vector<int> members;  // each row's subject, numbered without gaps
  for (int k = 0; k < count; ++k) {
    const bool is_new = k == 0 || (!options.subjects.empty() &&
                                   options.subjects[rows[k]] != options.subjects[rows[k - 1]]);
    if (is_new) starts.push_back(k);
    members.push_back(static_cast<int>(starts.size()) - 1);
    times.push_back(options.times.empty() ? k : options.times[rows[k]]);
  }
  starts.push_back(static_cast<int>(count));
  const Matrix basis = covariate_basis(options.covariates, rows_at, members);
  freedom = static_cast<double>(count - subjects() - basis.cols());
  constexpr double kLeastFreedom = 6;
  require(freedom >= kLeastFreedom, "subjects and covariates leave too few of the ", count,
          " rows that have a past; each subject needs several rows in a row");

  ObservationOptions alone{options.kind};
  alone.kinds = options.kinds;
  const Matrix scores =
      adjusted_scores(Observations::borrowing(observations.rows(), alone), executor).columns;
  const auto at_lag = [&](int lag) {
    executor.poll();
    Matrix columns = scores(rows_at[lag], Eigen::all) * std::sqrt(scores.rows());
    centre_within(members, columns);
    if (basis.cols() > 0) columns -= product(basis, product(basis, columns, Form::kTransposed));
    return columns;
  };
  constexpr double kNothingLeft = 1e-6;
  present = at_lag(0);
  shares = present.colwise().norm() / std::sqrt(freedom);
  shares = (shares.array() > kNothingLeft).select(shares, 0);
  const Vector scales = (shares.array() > 0).select(shares.cwiseInverse(), 0);
  present *= scales.asDiagonal();
  past.resize(count, lags * variables);
  for (int lag = 1; lag <= lags; ++lag)
    past.middleCols((lag - 1) * variables, variables) = at_lag(lag) * scales.asDiagonal();
}

}  // namespace graphopt::detail
