#include "data/bridge.hpp"

#include "base/dense.hpp"

namespace graphopt::detail {
namespace {

constexpr double kLargestCorrelation = 0.995;

/// A pair's bridge function.
class PowerSeries {
 public:
  PowerSeries(const Vector& a, const Vector& b)
      : a_(a), b_(b), terms_(std::min(a.size(), b.size())) {}

  /// The value and the slope.
  std::pair<double, double> at(double rho) const {
    double value = 0, slope = 0, power = 1;
    for (Index k = 0; k < terms_ && std::abs(power) > 1e-9; ++k) {
      value += a_[k] * b_[k] * power * rho;
      slope += a_[k] * b_[k] * power * (k + 1);
      power *= rho;
    }
    return {value, slope};
  }

  /// The x that minimises (f(origin + x) - target)² + ridge x², by Gauss-Newton steps.
  double solve(double target, double origin, double ridge) const {
    constexpr double kLongestStep = 0.25;
    constexpr int kMostSteps = 40;
    double x = 0;
    for (int step = 0; step < kMostSteps; ++step) {
      const auto [value, slope] = at(origin + x);
      const double move = (slope * (target - value) - ridge * x) / (slope * slope + ridge + 1e-12);
      // Later steps shorten, which ends any cycle where the function is flat.
      const double longest = kLongestStep * (step < 8 ? 1 : std::pow(0.7, step - 8));
      const double last = std::exchange(
          x, std::clamp(x + std::clamp(move, -longest, longest), -1 - origin, 1 - origin));
      if (std::abs(x - last) < 1e-8) break;
    }
    return x;
  }

 private:
  const Vector &a_, &b_;
  Index terms_;
};

}  // namespace

Bridge::Bridge(std::vector<Vector> coefficients)
    : coefficients_(std::move(coefficients)),
      retained_(Vector::Ones(length(coefficients_))),
      retained_underneath_(retained_) {
  for (Vector& own : coefficients_)
    if (own.size() == 0) own.setOnes(1);
}

void Bridge::condition(Matrix before, const Vector& retained) {
  before_ = std::move(before);
  for (Index j = 0; j < retained.size(); ++j) {
    if (!(retained[j] > 0 && retained[j] < 1)) continue;
    const double removed =
        PowerSeries(coefficients_[j], coefficients_[j]).solve(1 - retained[j] * retained[j], 0, 0);
    retained_[j] = retained[j];
    // The Gaussian loses more than its noisy scores do, but an estimate of nothing is not believed.
    retained_underneath_[j] = std::max(std::sqrt(std::max(1 - removed, 0.0)), retained[j] / 3);
  }
}

double Bridge::reliability(Index j) const {
  return std::clamp(std::pow(coefficients_[j][0] * retained_underneath_[j] / retained_[j], 2), 1e-4,
                    1.0);
}

double Bridge::underlying(Index i, Index j, double correlation, double rows) const {
  // A normal prior on the correlation, worth this many Gaussian rows. Without it, rare answers that
  // never meet would give -1. More would shrink what weak data does show.
  constexpr double kPriorRows = 3;
  const Vector &a = coefficients_[i], &b = coefficients_[j];
  if (std::isnan(correlation) || (a[0] == 1 && b[0] == 1)) return correlation;
  const PowerSeries bridge(a, b);
  const double covariance = correlation * retained_[i] * retained_[j];
  const double unit = retained_underneath_[i] * retained_underneath_[j];
  const double removed =
      before_.size() == 0 || std::isnan(before_(i, j)) ? 0 : before_(i, j) - covariance;
  const double room = std::sqrt((1 - std::pow(retained_underneath_[i], 2)) *
                                (1 - std::pow(retained_underneath_[j], 2)));
  const double origin = room > 0 ? std::clamp(bridge.solve(removed, 0, 0), -room, room) : 0;
  const double ridge = kPriorRows / rows * std::pow(retained_[i] * retained_[j] / unit, 2);
  const double rho = bridge.solve(bridge.at(origin).first + covariance, origin, ridge) / unit;
  return std::clamp(rho, -kLargestCorrelation, kLargestCorrelation);
}

Matrix Bridge::underlying(const Matrix& correlations,
                          const std::function<double(Index, Index)>& shared,
                          Executor& executor) const {
  Matrix result = correlations;
  executor.for_each(result.cols(), [&](Index j, int /*thread*/) {
    executor.poll();
    for (Index i = j + 1; i < result.rows(); ++i)
      result(i, j) = underlying(i, j, correlations(i, j), std::max(shared(i, j), 1.0));
  });
  mirror_lower(result);
  return result;
}

void make_definite(Matrix& correlations, Vector& noise) {
  // No combination is taken to have less than this share of its noise as signal. A smaller margin
  // shrinks less, and leaves the fits nearer to singular.
  constexpr double kMargin = 0.25;
  // On the scale of the scores, where every entry has about the same error.
  const Eigen::ArrayXd reliability = 1 / (1 + noise.array());
  const Vector roots = reliability.sqrt(), floor = kMargin * reliability * (1 - reliability);
  Matrix signal = roots.asDiagonal() * correlations * roots.asDiagonal();
  signal.diagonal() = reliability.matrix() - floor;
  if (log_determinant(signal) > -kInfinity) return;
  const Vector values = eigendecompose(signal).cwiseMax(0.0).cwiseSqrt();
  outer_square(signal * values.asDiagonal(), Form::kPlain, correlations);
  const Eigen::ArrayXd variances = correlations.diagonal() + floor;
  const Eigen::ArrayXd units = variances.rsqrt();
  for (Index j = 0; j < correlations.cols(); ++j) correlations.col(j).array() *= units * units[j];
  noise = (1 / variances - 1).max(0.0);
}

}  // namespace graphopt::detail
