#include "data/models/censored_scores.hpp"

#include <map>

#include "data/ranks.hpp"

namespace graphopt::detail {
namespace {

constexpr int kHermiteOrders = 64;  // fewer would bias correlations above about 0.9

double normal_density(double z) { return std::exp(-z * z / 2) / std::sqrt(2 * kPi); }

/// Adds the coefficients of a function that jumps at this threshold, and whose slope grows there.
void add_step(double threshold, double jump, double slope, Vector& coefficients) {
  coefficients[0] += slope * std::erfc(threshold / std::sqrt(2.0)) / 2;
  // The normalised Hermite polynomials of orders k and k - 1, times the density.
  double now = normal_density(threshold), before = 0;
  for (int k = 0; k < kHermiteOrders; ++k) {
    coefficients[k] +=
        (jump * now + (k > 0 ? slope * before / std::sqrt(k) : 0)) / std::sqrt(k + 1);
    before = std::exchange(now, (threshold * now - std::sqrt(k) * before) / std::sqrt(k + 1));
  }
}

}  // namespace

std::optional<std::vector<double>> distinct_values(const VectorView& column, Index most) {
  std::vector<double> values;
  for (const double x : column) {
    if (std::isnan(x) || std::count(values.begin(), values.end(), x) > 0) continue;
    if (length(values) == most) return {};
    values.insert(std::upper_bound(values.begin(), values.end(), x), x);
  }
  return values;
}

Vector score_ordinal(ColumnRef column) {
  std::map<double, double> levels;  // each one's count, and then its score
  for (const double x : column)
    if (!std::isnan(x)) ++levels[x];
  if (levels.size() < 2) return {};
  const auto present = static_cast<double>(column.array().isFinite().count());
  Vector coefficients = Vector::Zero(kHermiteOrders);
  double below = 0, lower = -kInfinity, last_score = 0;
  for (auto& [value, entry] : levels) {
    const double share = entry / present;
    const bool is_first = below == 0;
    below += entry;
    const double upper = below < present ? Eigen::numext::ndtri(below / present) : kInfinity;
    entry = (normal_density(lower) - normal_density(upper)) / share;
    if (!is_first) add_step(lower, entry - last_score, 0, coefficients);
    lower = upper;
    last_score = entry;
  }
  for (double& x : column) x = std::isnan(x) ? x : levels[x];
  return coefficients /
         std::sqrt(coefficients[0]);  // a conditional mean's variance is its covariance
}

Vector score_zero_inflated(ColumnRef column) {
  const auto is_present = column.array().isFinite();
  const double least = is_present.select(column, kInfinity).minCoeff();
  const Eigen::ArrayX<bool> is_censored = column.array() == least;
  if (is_censored.count() == is_present.count()) return {};
  const double share = static_cast<double>(is_censored.count()) / is_present.count();
  const double threshold = Eigen::numext::ndtri(share), floor = -normal_density(threshold) / share;
  replace_by_normal_scores(column);
  column = is_censored.select(floor, column);
  Vector coefficients = Vector::Zero(kHermiteOrders);
  add_step(threshold, threshold - floor, 1, coefficients);
  return coefficients / std::sqrt(coefficients[0]);
}

}  // namespace graphopt::detail
