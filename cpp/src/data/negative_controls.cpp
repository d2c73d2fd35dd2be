#include "data/negative_controls.hpp"

#include <complex>
#include <map>
#include <unsupported/Eigen/FFT>

#include "data/ranks.hpp"
#include "data/resamples.hpp"

namespace graphopt::detail {
namespace {

Diagnosis diagnose_the_table(const Observations& observations) {
  ObservationOptions design;
  design.subjects = observations.options().subjects;
  design.covariates = observations.options().covariates;
  const Observations bare = Observations::borrowing(observations.rows());
  Diagnosis found = diagnose(bare);
  found.autocorrelation =
      diagnose(Observations::borrowing(observations.rows(), design)).autocorrelation;
  return found;
}

Vector row_totals(const MatrixView& rows) {
  return rows.array().isNaN().select(0, rows).rowwise().sum();
}

std::map<int, RowSet> rows_by_subject(const Observations& observations) {
  const std::vector<int>& subjects = observations.options().subjects;
  std::map<int, RowSet> rows;
  for (int row = 0; row < observations.rows().rows(); ++row)
    rows[subjects.empty() ? 0 : subjects[row]].push_back(row);
  return rows;
}

/// Up or down, so that its mean stays.
double rounded_at_random(double count, Random& random) {
  constexpr int kSteps = 1 << 20;
  return std::floor(count + (random.below(kSteps) + 0.5) / kSteps);
}

/// A series with the same spectrum. Its mirror image follows it, so that its two ends meet.
Vector with_random_phases(const Vector& series, Random& random) {
  constexpr int kPhases = 1 << 16;
  const Index steps = series.size();
  Index padded = 4;
  while (padded < 2 * steps) padded *= 2;
  std::vector<double> values(padded, series[0]);
  for (Index k = 0; k < steps; ++k) values[k] = values[2 * steps - 1 - k] = series[k];
  Eigen::FFT<double> fourier;
  fourier.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<std::complex<double>> spectrum;
  fourier.fwd(spectrum, values);
  for (Index k = 1; k + 1 < length(spectrum); ++k)
    spectrum[k] *= std::polar(1.0, 2 * kPi * random.below(kPhases) / kPhases);
  fourier.inv(values, spectrum);
  return Vector::Map(values.data(), steps);
}

/// Puts the values in the order of a Gaussian series that has their autocorrelation.
std::vector<int> dephasing_order(const Vector& values, Random& random) {
  const auto count = static_cast<int>(values.size());
  Vector scores = values;
  replace_by_normal_scores(scores);
  const Vector guide = with_random_phases(scores, random);
  const Ranking from(values.data(), count), to(guide.data(), count);
  std::vector<int> order(count);
  for (int k = 0; k < count; ++k) order[to.order[k]] = from.order[k];
  return order;
}

/// Shares are scaled, and log-ratios shifted.
void restore_totals(const Vector& totals, Matrix& rows) {
  const Vector found = row_totals(rows);
  const bool are_shares = !(rows.array() < 0).any();
  for (Index row = 0; row < rows.rows(); ++row) {
    if (!are_shares) rows.row(row).array() += (totals[row] - found[row]) / rows.cols();
    if (are_shares && found[row] > 0) rows.row(row) *= totals[row] / found[row];
  }
}

}  // namespace

NegativeControl suitable_control(const Observations& observations) {
  const ObservationOptions& options = observations.options();
  const Diagnosis found = diagnose_the_table(observations);
  if (options.time_series) return NegativeControl::kDephased;
  const bool has_depths = found.counts || options.kind == CorrelationKind::kCounts ||
                          options.kind == CorrelationKind::kCompositional;
  if (has_depths && !found.constant_sum && !(observations.rows().array() < 0).any())
    return NegativeControl::kDepthMatched;
  return found.autocorrelation > 0 ? NegativeControl::kDephased : NegativeControl::kShuffled;
}

Observations draw_control(const Observations& observations, NegativeControl kind, Random& random) {
  Matrix table = observations.rows();
  const Vector totals = row_totals(table);
  const bool is_whole = (table.array().isNaN() || table.array() == table.array().round()).all();
  if (kind == NegativeControl::kDepthMatched) {
    require(!(table.array() < 0).any(),
            "a depth-matched control needs counts, but data has negative values");
    table.array().colwise() /= (totals.array() > 0).select(totals.array(), 1);
  }
  for (const auto& [subject, stratum] : rows_by_subject(observations)) {
    for (auto column : table.colwise()) {
      RowSet present;
      std::copy_if(stratum.begin(), stratum.end(), std::back_inserter(present),
                   [&](int row) { return !std::isnan(column[row]); });
      const Index count = length(present);
      if (count < 2) continue;
      const Vector values = Vector::NullaryExpr(count, [&](Index k) { return column[present[k]]; });
      const std::vector<int> order = kind == NegativeControl::kDephased
                                         ? dephasing_order(values, random)
                                         : random.permutation(count);
      for (Index k = 0; k < count; ++k) column[present[k]] = values[order[k]];
    }
  }
  if (kind == NegativeControl::kDepthMatched) {
    table.array().colwise() *= totals.array();
    for (double& x : table.reshaped()) x = is_whole ? rounded_at_random(x, random) : x;
  } else if (!is_whole && diagnose(Observations::borrowing(observations.rows())).constant_sum) {
    restore_totals(totals, table);  // but counts that were rarefied to one depth stay whole
  }
  return Observations(std::move(table), observations.options());
}

}  // namespace graphopt::detail
