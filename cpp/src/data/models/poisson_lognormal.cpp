#include "data/models/poisson_lognormal.hpp"

namespace graphopt::detail {
namespace {

constexpr double kLeastSigma = 0.05, kMostSigma = 6;

/// Smaller counts share a posterior with the others at nearly their depth. Larger ones have one
/// that is nearly Gaussian. More of either would be more exact, and slower.
constexpr int kTabulatedCounts = 12, kDepthBins = 48;

struct Posterior {
  double mean = 0, variance = 1;
};

/// Of Z, for a count whose log mean is `centre` + sigma Z.
Posterior posterior_of(double count, double centre, double sigma) {
  // Newton's method for the mode falls to it steadily from the right.
  double mode = std::max((std::log(count + 0.5) - centre) / sigma, 0.0), curvature = 1;
  for (int step = 0; step < 50; ++step) {
    const double rate = std::exp(centre + sigma * mode);
    curvature = 1 + sigma * sigma * rate;
    const double move = (sigma * (count - rate) - mode) / curvature;
    mode += move;
    if (move * move * curvature < 1e-3) break;
  }
  const double width = 1 / std::sqrt(curvature);
  if (count >= kTabulatedCounts)
    return {mode - sigma * (curvature - 1) / (2 * curvature * curvature), 1 / curvature};
  // The trapezoid rule, reaching further to the left, where the posterior's tail is the prior's.
  double total = 0, first = 0, second = 0;
  const double rate = std::exp(centre + sigma * mode);
  for (int node = -8; node <= 4; ++node) {
    const double x = 0.9 * node * width;
    const double weight =
        std::exp(sigma * count * x - rate * std::expm1(sigma * x) - x * (mode + x / 2));
    total += weight;
    first += weight * x;
    second += weight * x * x;
  }
  return {mode + first / total, std::min(second / total - std::pow(first / total, 2), 1.0)};
}

/// Each row's log depth, and a bin of rows with nearly the same.
struct Depths {
  explicit Depths(Eigen::ArrayXd logs)
      : values(std::move(logs)), centres(Eigen::ArrayXd::Zero(kDepthBins)) {
    const double least = values.minCoeff(), width = (values.maxCoeff() - least) / kDepthBins + 1e-9;
    bins = ((values - least) / width).cast<int>();
    Eigen::ArrayXd counts = centres;
    for (Index row = 0; row < values.size(); ++row) {
      centres[bins[row]] += values[row];
      ++counts[bins[row]];
    }
    centres /= counts.max(1.0);
  }

  Eigen::ArrayXd values, centres;
  Eigen::ArrayXi bins;
};

class CountColumn {
 public:
  CountColumn(const VectorView& counts, const Depths& depths) : cell_of_(counts.size(), -1) {
    std::vector<int> table(Index{kTabulatedCounts} * kDepthBins, -1);
    for (Index row = 0; row < counts.size(); ++row) {
      if (std::isnan(counts[row])) continue;
      int own = -1;
      const bool is_small = counts[row] < kTabulatedCounts;
      int& cell =
          is_small ? table[static_cast<int>(counts[row]) * kDepthBins + depths.bins[row]] : own;
      if (cell < 0) {
        cell = static_cast<int>(cells_.size());
        cells_.push_back(
            {counts[row], is_small ? depths.centres[depths.bins[row]] : depths.values[row], 0, {}});
      }
      ++cells_[cell_of_[row] = cell].rows;
      ++present_;
    }
  }

  struct Parameters {
    double mu = kNaN, sigma = 1;
  };

  /// By Fisher scoring, with the information that Gaussian noise of the same reliability would
  /// give.
  void fit(Parameters& at) {
    constexpr int kMostSteps = 20;
    constexpr double kTolerance = 0.3;  // of a step, in standard errors
    if (std::isnan(at.mu)) {
      const double rate = mean_of([](const Cell& c) { return c.count; }) /
                          mean_of([](const Cell& c) { return std::exp(c.depth); });
      at.mu = std::log(rate + 0.1 / std::max(present_, 1.0)) - 0.5;
    }
    for (int step = 0;; ++step) {
      for (Cell& cell : cells_) cell.z = posterior_of(cell.count, cell.depth + at.mu, at.sigma);
      // The scores for mu / sigma and for log sigma, and their covariance.
      const auto spread = [](const Cell& c) { return c.z.mean * c.z.mean + c.z.variance - 1; };
      const double first = mean_of([](const Cell& c) { return c.z.mean; }),
                   second = mean_of(spread);
      const double aa = mean_of([](const Cell& c) { return c.z.mean * c.z.mean; }) + 1 / present_;
      const double ab = mean_of([&](const Cell& c) { return c.z.mean * spread(c); });
      const double bb =
          mean_of([&](const Cell& c) { return spread(c) * spread(c); }) + 1 / present_;
      const double shift = (bb * first - ab * second) / (aa * bb - ab * ab);
      const double stretch = (aa * second - ab * first) / (aa * bb - ab * ab);
      const bool is_settled =
          present_ * (shift * first + stretch * second) < kTolerance * kTolerance;
      if (is_settled || step == kMostSteps || !(present_ > 0)) return;
      const double sigma =
          std::clamp(at.sigma * std::exp(std::clamp(stretch, -0.5, 0.5)), kLeastSigma, kMostSigma);
      // The best shift for the stretch that was really made.
      at.mu += std::clamp(at.sigma * (first - ab * std::log(sigma / at.sigma)) / aa, -1.0, 1.0);
      at.sigma = sigma;
    }
  }

  /// Of Z in a row, after fit(). It is the prior if the count is missing.
  Posterior posterior(Index row) const {
    return cell_of_[row] < 0 ? Posterior() : cells_[cell_of_[row]].z;
  }

  /// The first Hermite coefficients of the standardised scores, if each posterior were Gaussian.
  Vector hermite() const {
    const auto against = [&](const auto& polynomial) {
      return mean_of(
          [&](const Cell& c) { return c.z.mean * polynomial(c.z.mean, c.z.variance - 1); });
    };
    const double variance =
        std::clamp(against([](double m, double /*v*/) { return m; }), 1e-6, 0.9999);
    Eigen::Vector2d higher(
        against([](double m, double v) { return m * m + v; }) / std::sqrt(2 * variance),
        against([](double m, double v) { return m * (m * m + 3 * v); }) / std::sqrt(6 * variance));
    higher *= std::min(std::sqrt(1 - variance) / (higher.norm() + 1e-300), 1.0);
    return Eigen::Vector3d(std::sqrt(variance), higher[0], higher[1]);
  }

 private:
  struct Cell {
    double count, depth, rows;
    Posterior z;
  };

  template <class Value>
  double mean_of(const Value& value) const {
    double total = 0;
    for (const Cell& cell : cells_) total += cell.rows * value(cell);
    return total / std::max(present_, 1.0);
  }

  std::vector<Cell> cells_;
  std::vector<int> cell_of_;
  double present_ = 0;
};

/// A row's total, with each column weighted so that no abundant one decides it.
Eigen::ArrayXd rough_depths(const MatrixView& counts, Executor& executor) {
  Eigen::ArrayXd seen = Eigen::ArrayXd::Constant(counts.rows(), 0.5), expected = seen;
  for (const auto column : counts.colwise()) {
    executor.poll();
    const double mean = moments_of(column).mean;
    if (std::isnan(mean)) continue;
    seen += column.array().isNaN().select(0, column.array()) / (mean + 1);
    expected += column.array().isFinite().cast<double>() * (mean / (mean + 1));
  }
  return (seen / expected).log();
}

/// A Newton step on each row's likelihood, shrunk by how much the depths really vary.
Eigen::ArrayXd refined_depths(const MatrixView& counts, const Depths& depths,
                              std::vector<CountColumn::Parameters>& parameters,
                              Executor& executor) {
  constexpr Index kPieces = 8;  // fixed, so that the threads do not change the sums
  constexpr double kSteadiest =
      0.3;  // a column that seems steadier may only have set the rough depths
  std::vector<Eigen::ArrayX2d> sums(kPieces, Eigen::ArrayX2d::Zero(counts.rows(), 2));
  executor.for_each(kPieces, [&](Index piece, int /*thread*/) {
    for (Index j = piece; j < counts.cols(); j += kPieces) {
      executor.poll();
      CountColumn column(counts.col(j), depths);
      column.fit(parameters[j]);
      const double sigma = parameters[j].sigma,
                   weight = 1 / std::pow(std::max(sigma, kSteadiest), 2);
      for (Index row = 0; row < counts.rows(); ++row) {
        const Posterior z = column.posterior(row);
        sums[piece](row, 0) += weight * sigma * z.mean;
        sums[piece](row, 1) += weight * (1 - z.variance);
      }
    }
  });
  for (Index piece = 1; piece < kPieces; ++piece) sums[0] += sums[piece];
  const Eigen::ArrayXd error = 1 / (sums[0].col(1) + 1);  // the variance of each estimate
  Eigen::ArrayXd logs = depths.values + sums[0].col(0) * error;
  const double mean = logs.mean();
  const double spread = std::max((logs - mean).square().mean() - error.mean(), 0.0);
  return mean + (logs - mean) * spread / (spread + error);
}

}  // namespace

Scores score_counts(const MatrixView& counts, Executor& executor) {
  std::vector<CountColumn::Parameters> parameters(counts.cols());
  const Depths depths(
      refined_depths(counts, Depths(rough_depths(counts, executor)), parameters, executor));
  Scores scores(counts);
  scores.depth_loadings.resize(counts.cols());
  executor.for_each(counts.cols(), [&](Index j, int /*thread*/) {
    executor.report({"columns", j + 1, counts.cols()});
    CountColumn column(counts.col(j), depths);
    column.fit(parameters[j]);
    const bool varies = moments_of(counts.col(j)).deviation > 0;
    for (Index row = 0; row < counts.rows(); ++row)
      scores.values(row, j) = std::isnan(counts(row, j)) ? kNaN
                              : varies                   ? column.posterior(row).mean
                                                         : 0;
    scores.hermite[j] = column.hermite();
    scores.depth_loadings[j] = scores.hermite[j][0] / parameters[j].sigma;
  });
  return scores;
}

}  // namespace graphopt::detail
