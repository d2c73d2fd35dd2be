#include "graphopt/statistics/lagged_network.hpp"

#include <deque>

#include "base/dense.hpp"
#include "base/student.hpp"
#include "statistics/inference/lagged/predictors.hpp"

namespace graphopt {
namespace detail {
namespace {

using Fits = std::vector<Predictors>;

Matrix residuals_by(const LaggedTable& table, const Fits& fits, Executor& executor) {
  Matrix residuals = table.present;
  executor.for_each(table.size(), [&](Index j, int /*thread*/) {
    for (Index k = 0; k < length(fits[j].columns); ++k)
      residuals.col(j) -= fits[j].estimates[k] * table.past.col(fits[j].columns[k]);
  });
  return residuals;
}

/// A subject's mean holds its future too, so subtracting it from a short series makes every
/// variable seem to forget faster (Nickell, 1981). This is what the products of past and present
/// lose by that, were these fits true (Hahn and Kuersteiner, 2002).
Matrix loss_by_centring(const LaggedTable& table, const Fits& fits, int lags, Executor& executor) {
  constexpr Index kFarthest = 100;     // steps
  constexpr double kForgotten = 1e-3;  // a response, where the variables have variance 1
  Vector pairs_apart = Vector::Zero(kFarthest + lags + 1);  // each over its subject's rows
  for (Index s = 0; s < table.subjects(); ++s) {
    const int begin = table.starts[s], end = table.starts[s + 1];
    for (int t = begin; t < end; ++t) {
      for (int u = t + 1; u < end; ++u) {
        const Index apart = Index{table.times[u]} - table.times[t];
        if (apart < u - t || apart >= pairs_apart.size()) break;
        pairs_apart[apart] += 1.0 / (end - begin);
      }
    }
  }
  const Index size = table.size();
  // The latest first: the covariances of a residual (rows) with the variables some steps later.
  std::deque<Matrix> responses{Matrix(size, size)};
  outer_square(residuals_by(table, fits, executor), Form::kTransposed, responses[0]);
  responses[0] /= table.freedom;
  Matrix loss = Matrix::Zero(lags * size, size);
  for (Index step = 0, quiet = 0; step <= kFarthest && quiet < lags; ++step) {
    executor.poll();
    const double largest = responses[0].cwiseAbs().maxCoeff();
    if (!(largest < 1 / kForgotten)) break;  // the fit is explosive
    quiet = largest < kForgotten ? quiet + 1 : 0;
    for (int lag = 1; lag <= lags; ++lag)
      loss.middleRows((lag - 1) * size, size) += pairs_apart[step + lag] * responses[0].transpose();
    Matrix next = Matrix::Zero(size, size);
    for (Index j = 0; j < size; ++j) {
      for (Index k = 0; k < length(fits[j].columns); ++k) {
        const Index back = fits[j].columns[k] / size;
        if (back < length(responses))
          next.col(j) += fits[j].estimates[k] * responses[back].col(fits[j].columns[k] % size);
      }
    }
    responses.push_front(std::move(next));
    if (length(responses) > lags) responses.pop_back();
  }
  return loss;
}

/// The squared t-statistic that an effect needs. With many series and few rows the extended BIC
/// lets several false effects through, so their expected number is bounded too.
double threshold_for(const LaggedTable& table, double gamma) {
  constexpr double kMostFalse = 0.3, kUsualGamma = 0.5;
  const auto columns = static_cast<double>(table.past.cols());
  const double tail = kMostFalse / (2 * columns * static_cast<double>(table.size()));
  const double critical = std::pow(critical_correlation(tail, table.freedom), 2);
  return std::max(std::log(table.freedom) + 4 * gamma * std::log(columns),
                  gamma / kUsualGamma * table.freedom * critical / (1 - critical));
}

Fits fit_all(const LaggedTable& table, const LagOptions& options, Executor& executor) {
  constexpr int kCorrections = 3;  // each cuts the bias by about the rows that a subject has
  const Index size = table.size(), columns = table.past.cols();
  const double threshold = threshold_for(table, options.gamma);
  const Matrix plain = product(table.past, table.present, Form::kTransposed);
  PastProducts products{Matrix(columns, columns), plain};
  outer_square(table.past, Form::kTransposed, products.gram);
  Fits fits(size);
  const int rounds = 1 + (table.subjects() > 1 ? kCorrections : 0);
  for (int round = 0; round < rounds; ++round) {
    if (round > 0)
      products.with_present = plain + loss_by_centring(table, fits, options.lags, executor);
    executor.for_each(size, [&](Index j, int /*thread*/) {
      executor.report({"variables", round * size + j, rounds * size});
      fits[j] = choose_predictors(table, products, static_cast<int>(j), threshold);
    });
  }
  return fits;
}

void list_effects(const Fits& fits, double level, std::vector<LaggedEffect>& effects) {
  const auto size = static_cast<int>(fits.size());
  for (int j = 0; j < size; ++j) {
    const Predictors& fit = fits[j];
    if (fit.columns.empty()) continue;
    const double critical = critical_correlation((1 - level) / 2, fit.freedom);
    const double quantile = critical * std::sqrt(fit.freedom / (1 - critical * critical));
    for (Index k = 0; k < length(fit.columns); ++k) {
      const double estimate = fit.estimates[k], error = std::sqrt(fit.variances[k]);
      const double correlation = estimate / std::hypot(estimate, error * std::sqrt(fit.freedom));
      effects.push_back({1 + fit.columns[k] / size, fit.columns[k] % size, j, estimate,
                         estimate - quantile * error, estimate + quantile * error,
                         std::min(2 * correlation_tail(correlation, fit.freedom), 1.0)});
    }
  }
}

/// The variance of a series' mean, over what independent rows would give. It sees a slow drift
/// beneath quick noise, which the first autocorrelation misses.
double inflation_by_batches(const Vector& series) {
  constexpr Index kBatches = 10;
  const Index each = series.size() / kBatches;
  const auto batches = series.head(each * kBatches).reshaped(each, kBatches);
  return batches.colwise().sum().squaredNorm() / series.squaredNorm() * kBatches / (kBatches - 2);
}

void find_trends(const LaggedTable& table, Autoregression& found) {
  constexpr double kUnitRoot = 0.97;    // an autocorrelation
  constexpr double kLeastShare = 0.03;  // of a variance; a smaller trend makes no effect of note
  Vector clock = Eigen::VectorXi::Map(table.times.data(), length(table.times)).cast<double>();
  for (Index s = 0; s < table.subjects(); ++s) {
    auto own = clock.segment(table.starts[s], table.starts[s + 1] - table.starts[s]);
    own.array() -= own.mean();
  }
  clock.normalize();
  constexpr double kEvidence = 11;  // so that about one table in a thousand is accused by chance
  const double threshold = kEvidence + 2 * std::log(table.size());
  for (int j = 0; j < table.size(); ++j) {
    const auto now = table.present.col(j), before = table.past.col(j);
    const double slope = clock.dot(now), share = slope * slope / table.freedom;
    const Vector rest = now - slope * clock, rest_before = before - clock.dot(before) * clock;
    const double memory = std::max(rest.dot(rest_before) / (rest.norm() * rest_before.norm()), 0.0);
    const double independent_rows =
        table.freedom / std::max((1 + memory) / (1 - memory), inflation_by_batches(rest));
    if (memory > kUnitRoot) {
      found.wandering.push_back(j);
    } else if (share > kLeastShare && independent_rows * share > threshold * (1 - share)) {
      found.trending.push_back(j);
    }
  }
}

}  // namespace
}  // namespace detail

Autoregression fit_autoregression(const Observations& observations, const LagOptions& options) {
  using namespace detail;
  require(observations.has_rows(), "a lagged network needs the rows, and not their covariance");
  require(options.lags >= 1, detail::Named{"lags"}, " must be at least 1, but is ", options.lags);
  check_gamma(options.gamma);
  check_level(options.level);
  const auto rows = static_cast<double>(observations.rows().rows());
  require(options.lags < rows, detail::Named{"lags"}, " is ", options.lags, ", but data has only ",
          rows, " rows");
  const double size = observations.size(), columns = size * options.lags;
  require_memory(8 * (rows * (columns + 4 * size) + columns * (columns + 4 * size)),
                 message("regressing ", size, " series on ", options.lags, " lags"),
                 "use fewer lags or series");
  Executor executor(options.control);
  const LaggedTable table(observations, options.lags, executor);
  const Fits fits = fit_all(table, options, executor);

  Autoregression found;
  list_effects(fits, options.level, found.effects);
  find_trends(table, found);
  found.rows = table.rows;
  found.deviations = table.shares.cwiseProduct(observations.deviations());
  found.residuals = residuals_by(table, fits, executor);
  const Eigen::ArrayXd left = found.residuals.colwise().squaredNorm() / table.freedom;
  found.explained = (table.shares.array() > 0).select((1 - left).max(0.0), 0);
  found.residuals *= found.deviations.asDiagonal();
  return found;
}

Observations residuals_of(const Observations& observations, const Autoregression& fit) {
  const ObservationOptions& given = observations.options();
  const bool is_plain = given.kind == CorrelationKind::kPearson;
  ObservationOptions options{is_plain ? given.kind : CorrelationKind::kAuto};
  options.kinds.assign(observations.size(), ColumnKind::kContinuous);
  options.time_series = true;
  for (const int row : fit.rows) {
    detail::require(row >= 0 && row < observations.rows().rows(),
                    "the fit is of other observations");
    if (!given.subjects.empty()) options.subjects.push_back(given.subjects[row]);
    if (!given.times.empty()) options.times.push_back(given.times[row]);
  }
  return Observations(fit.residuals, options);
}

LaggedNetwork learn_lagged_network(const Observations& observations, const LagOptions& options,
                                   const LearnOptions& contemporaneous) {
  LaggedNetwork network{fit_autoregression(observations, options), {}};
  network.contemporaneous =
      learn_network(residuals_of(observations, network.temporal), contemporaneous);
  return network;
}

}  // namespace graphopt
