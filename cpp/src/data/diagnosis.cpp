// Each check asks whether the fault is large enough to add edges, not merely whether it is there.
#include "data/design.hpp"
#include "data/estimate.hpp"
#include "data/models/censored_scores.hpp"
#include "data/moments.hpp"
#include "data/time_series.hpp"

namespace graphopt {
namespace detail {
namespace {

constexpr Index kDiagnosedRows = 1000, kDiagnosedColumns = 24;  // more would slow a small call

/// A variance this much too large multiplies the false edges by about six.
constexpr double kHarmfulInflation = 1.3;

/// Chance is allowed this many standard errors, reckoned as if all columns were one.
constexpr double kChanceErrors = 3;

double harmful_autocorrelation(const Observations& observations, const std::vector<int>& columns) {
  const ObservationOptions& options = observations.options();
  const Index rows = std::min(observations.rows().rows(), kDiagnosedRows);
  ObservationOptions design_options;
  if (options.covariates.size() > 0) design_options.covariates = options.covariates.topRows(rows);
  if (!options.subjects.empty())
    design_options.subjects.assign(options.subjects.begin(), options.subjects.begin() + rows);
  Matrix sample = observations.rows().topRows(rows)(Eigen::all, columns);
  if (has_design(design_options)) {
    const Design design(design_options, rows);
    for (auto column : sample.colwise()) design.remove_from(column, Design::Scale::kLinear);
  }
  const auto [inflation, own, lag_one] =
      serial_dependence(sample, previous_rows(design_options, rows));
  constexpr double kLeastAutocorrelation = 0.3;  // below it, only a long memory adds up
  return inflation > kHarmfulInflation && lag_one > kLeastAutocorrelation &&
                 lag_one * std::sqrt(rows) > kChanceErrors
             ? lag_one
             : 0;
}

/// The false edges that the default criterion would find among unrelated columns of these shapes,
/// beyond twice those among Gaussian ones.
double false_edges_from_tails(const std::vector<ColumnShape>& shapes, double rows, double size) {
  const double critical = std::log(rows) + 2 * std::log(size),
               correlation = std::sqrt(critical / rows);
  const auto tail = [&](double factor) { return std::erfc(std::sqrt(critical / factor / 2)) / 2; };
  double total = 0, pairs = 0;
  for (Index j = 0; j < length(shapes); ++j) {
    for (Index i = 0; i < j; ++i, ++pairs)
      for (const double r : {-correlation, correlation})
        total += tail(tail_factor(r, shapes[i], shapes[j]));
  }
  return pairs > 0 ? (total / pairs - 4 * tail(1)) * size * (size - 1) / 2 : 0;
}

void diagnose_tails(const MatrixView& table, const std::vector<int>& columns, Diagnosis& result) {
  constexpr Index kLikertLevels = 11;
  constexpr double kMostFalseEdges = 0.5, kSparseShare = 0.7;
  const Matrix sample = table(spread_sample(table.rows(), kDiagnosedRows), columns);
  const auto rows = static_cast<double>(sample.rows());
  std::vector<ColumnShape> shapes;
  std::vector<int> unbounded;
  double at_least = 0;
  for (int j = 0; j < sample.cols(); ++j) {
    // Shrunk by their standard errors, so that a small Gaussian table looks Gaussian.
    const auto [skewness, kurtosis] = shape_of(sample.col(j));
    shapes.push_back({std::abs(skewness) > std::sqrt(24 / rows) ? skewness : 0,
                      kurtosis > std::sqrt(96 / rows) ? kurtosis : 0});
    if (!distinct_values(sample.col(j), kLikertLevels)) unbounded.push_back(j);
    at_least += (sample.col(j).array() ==
                 sample.col(j).array().isFinite().select(sample.col(j), kInfinity).minCoeff())
                    .count();
  }
  // The standard error of one column's kurtosis, over 3.
  const double error = std::sqrt(24 / rows) / 3;
  result.heavy_tails =
      false_edges_from_tails(shapes, static_cast<double>(table.rows()),
                             static_cast<double>(table.cols())) > kMostFalseEdges ||
      (unbounded.size() >= 2 &&
       joint_kurtosis(sample(Eigen::all, unbounded)) > kHarmfulInflation + kChanceErrors * error);
  const auto values = sample.array();
  result.sparse = result.heavy_tails && at_least > kSparseShare * sample.size();
  result.counts = result.heavy_tails &&
                  (values.isNaN() || (values >= 0 && values == values.round())).all() &&
                  (values > kLikertLevels).any();
}

bool has_constant_sum(const MatrixView& table) {
  constexpr Index kRows = 20;
  constexpr double kRounded = 0.01;  // of the spread that unrelated columns would give the sum
  const Matrix sample = table(spread_sample(table.rows(), kRows), Eigen::all);
  const Matrix centred = sample.rowwise() - sample.colwise().mean();
  return table.cols() >= 3 && sample.rows() >= 5 &&
         centred.rowwise().sum().norm() < kRounded * centred.norm();
}

}  // namespace
}  // namespace detail

Diagnosis diagnose(const Observations& observations) {
  using namespace detail;
  Diagnosis result;
  if (!observations.has_rows() || observations.size() < 2) return result;
  const ObservationOptions& options = observations.options();
  const MatrixView table = observations.rows();
  const std::vector<int> columns = spread_sample(table.cols(), kDiagnosedColumns);
  if (!options.time_series) result.autocorrelation = harmful_autocorrelation(observations, columns);
  const bool knows_depths =
      options.kind == CorrelationKind::kCounts || options.kind == CorrelationKind::kCompositional;
  result.constant_sum = !knows_depths && has_constant_sum(table);
  // Every other model measures the tails, and allows for them.
  if (is_plain_pearson(options)) diagnose_tails(table, columns, result);
  return result;
}

}  // namespace graphopt
