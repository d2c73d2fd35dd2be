#include "data/time_series.hpp"

#include <numeric>
#include <unordered_map>

#include "data/design.hpp"
#include "data/moments.hpp"

namespace graphopt::detail {
namespace {

/// NaN where either value is missing, or there is no predecessor.
Vector changes_of(const VectorView& column, const std::vector<int>& previous) {
  return Vector::NullaryExpr(column.size(), [&](Index row) {
    return previous[row] < 0 ? kNaN : column[row] - column[previous[row]];
  });
}

/// The best linear prediction from a number of lags.
struct Predictor {
  std::vector<double> coefficients;
  double variance;
};

/// For each order up to the BIC's, by Burg's (1975) recursion, which is stable and bears missing
/// values.
std::vector<Predictor> fit_autoregressions(const VectorView& column,
                                           const std::vector<int>& previous) {
  constexpr Index kMostOrder = 12, kRowsPerLag = 8;
  const auto present = static_cast<double>(column.array().isFinite().count());
  std::vector<Predictor> orders{{{}, 1}};
  Vector forward = column, backward = column, lagged(column.size());
  double least = 0;
  std::size_t best = 0;
  while (length(orders) <= kMostOrder) {
    double cross = 0, squares = 0;
    Index count = 0;
    for (Index row = 0; row < column.size(); ++row) {
      lagged[row] = previous[row] < 0 ? kNaN : backward[previous[row]];
      if (std::isnan(forward[row] + lagged[row])) continue;
      cross += forward[row] * lagged[row];
      squares += forward[row] * forward[row] + lagged[row] * lagged[row];
      ++count;
    }
    if (count < kRowsPerLag * length(orders) || !(squares > 0)) break;
    const double reflection = std::clamp(2 * cross / squares, -0.9999, 0.9999);
    backward = lagged - reflection * forward;
    forward -= reflection * lagged;
    const Predictor& last = orders.back();
    Predictor next{last.coefficients, last.variance * (1 - reflection * reflection)};
    for (Index k = 0; k < length(last.coefficients); ++k)
      next.coefficients[k] -= reflection * last.coefficients[length(last.coefficients) - 1 - k];
    next.coefficients.push_back(reflection);
    const double score = present * std::log(next.variance) + length(orders) * std::log(present);
    orders.push_back(std::move(next));
    if (score < least) std::tie(least, best) = std::pair(score, orders.size() - 1);
  }
  orders.resize(best + 1);
  return orders;
}

}  // namespace

std::vector<int> previous_rows(const ObservationOptions& options, Index rows) {
  std::vector<int> previous(rows, -1);
  std::unordered_map<int, int> latest;
  for (int row = 0; row < rows; ++row) {
    const auto [entry, is_first] =
        latest.try_emplace(options.subjects.empty() ? 0 : options.subjects[row], row);
    const int before = std::exchange(entry->second, row);
    if (!is_first &&
        (options.times.empty() || options.times[row] - Index{1} == options.times[before]))
      previous[row] = before;
  }
  return previous;
}

bool difference_if_integrated(ColumnRef column, const std::vector<int>& previous,
                              const std::vector<int>& subjects) {
  // Of the changes' variance over the levels', which is 2 (1 - autocorrelation). A series that is
  // differenced needlessly is mended by its autoregression, and so is one that is missed.
  constexpr double kMostRatio = 0.08;
  Vector levels = column, changes = changes_of(column, previous);
  centre_by_subject(levels, subjects);
  const double step = moments_of(changes).deviation;
  if (!(std::pow(step / moments_of(levels).deviation, 2) < kMostRatio)) return false;
  if (!(column.array() <= 0).any()) {
    // Times the geometric mean, these are in the column's units (Box and Cox, 1964).
    const Vector logs = column.array().log();
    const Vector relative = changes_of(logs, previous) * std::exp(moments_of(logs).mean);
    if (moments_of(relative).deviation < step) changes = relative;
  }
  const double drift = moments_of(changes).mean;
  for (Index row = 0; row < column.size(); ++row)
    column[row] = previous[row] < 0 && !std::isnan(column[row]) ? drift : changes[row];
  return true;
}

bool is_worth_prewhitening(const Matrix& columns, const std::vector<int>& previous) {
  constexpr double kLeastInflation = 1.5;  // that of a first-order autocorrelation of 0.45
  const Matrix some = columns(Eigen::all, spread_sample(columns.cols(), kSampledColumns));
  return serial_dependence(some, previous).own.mean() > kLeastInflation;
}

double prewhiten(ColumnRef column, const std::vector<int>& previous) {
  const std::vector<Predictor> orders = fit_autoregressions(column, previous);
  const Vector values = column;
  std::vector<double> past;
  for (Index row = 0; row < values.size() && orders.size() > 1; ++row) {
    // A row with a shorter past takes a lower order, and is scaled to the same variance.
    past.clear();
    for (int at = previous[row];
         at >= 0 && past.size() + 1 < orders.size() && !std::isnan(values[at]); at = previous[at])
      past.push_back(values[at]);
    const Predictor& own = orders[past.size()];
    column[row] = (values[row] -
                   std::inner_product(past.begin(), past.end(), own.coefficients.begin(), 0.0)) *
                  std::sqrt(orders.back().variance / own.variance);
  }
  return std::sqrt(orders.back().variance);
}

}  // namespace graphopt::detail
