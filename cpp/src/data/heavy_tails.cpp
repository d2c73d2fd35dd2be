#include "data/heavy_tails.hpp"

#include <unsupported/Eigen/SpecialFunctions>

#include "data/moments.hpp"
#include "data/ranks.hpp"

namespace graphopt::detail {
namespace {

double log_gamma(double x) { return Eigen::numext::lgamma(x); }  // unlike std's, safe in threads

/// From a normal score to the quantile of Student's t at the same rank, by a table.
class StudentQuantiles {
 public:
  explicit StudentQuantiles(double freedom) {
    constexpr int kNodes = 600;
    constexpr double kStep = 0.02;  // in asinh(t), which is nearly linear in the normal score
    const auto density = [&](double s) {
      return std::cosh(s) * std::pow(1 + std::pow(std::sinh(s), 2) / freedom, -(freedom + 1) / 2);
    };
    std::vector<double> tails(kNodes, density(kNodes * kStep) / freedom);
    for (int k = kNodes - 2; k >= 0; --k)
      tails[k] = tails[k + 1] + kStep * density((k + 0.5) * kStep);
    for (int k = 0; k < kNodes && tails[k] > 1e-13 * tails[0]; ++k) {
      scores_.push_back(-Eigen::numext::ndtri(tails[k] / (2 * tails[0])));
      quantiles_.push_back(std::sinh(k * kStep));
    }
  }

  double operator()(double score) const {
    if (std::isnan(score)) return score;
    const Index k =
        std::upper_bound(scores_.begin() + 1, scores_.end() - 1, std::abs(score)) - scores_.begin();
    const double share = (std::abs(score) - scores_[k - 1]) / (scores_[k] - scores_[k - 1]);
    return std::copysign(quantiles_[k - 1] + share * (quantiles_[k] - quantiles_[k - 1]), score);
  }

 private:
  std::vector<double> scores_, quantiles_;
};

/// A t distribution, or with infinite freedom a Gaussian, fitted to rows with its margins.
class CopulaFit {
 public:
  /// A missing value counts as the median, and its row as one of fewer columns.
  CopulaFit(const Matrix& normal_scores, double freedom) : freedom_(freedom) {
    constexpr int kSteps =
        4;  // normalised weights settle this quickly (Kent, Tyler and Vardi, 1994)
    const Matrix rows = with_margins(normal_scores);
    const Eigen::ArrayXd counts = present_in(normal_scores);
    Eigen::ArrayXd weights = Eigen::ArrayXd::Ones(rows.rows()), distances;
    if (freedom < kInfinity) weights = weights_for(rows.rowwise().squaredNorm(), counts);
    double log_determinant = 0;
    for (int step = 0; step < (freedom < kInfinity ? kSteps : 1); ++step) {
      const Matrix scaled = weights.sqrt().matrix().asDiagonal() * rows;
      inverse_ = product(scaled, scaled, Form::kTransposed) / weights.sum();
      inverse_.diagonal().array() += 1e-3;  // for copies of a column
      log_determinant = invert(inverse_);
      distances = distances_of(rows);
      if (freedom < kInfinity) weights = weights_for(distances, counts);
    }
    log_likelihood_ = -log_determinant / 2 * rows.rows();
    const double margin = log_constant(1);
    for (Index row = 0; row < rows.rows(); ++row)
      log_likelihood_ += log_constant(counts[row]) - counts[row] * margin +
                         log_kernel(distances[row], counts[row]);
    for (const double x : rows.reshaped()) log_likelihood_ -= log_kernel(x * x, 1);
  }

  double freedom() const { return freedom_; }
  double log_likelihood() const { return log_likelihood_; }

  /// The root of each row's expected precision.
  Eigen::ArrayXd row_scales(const Matrix& normal_scores) const {
    return weights_for(distances_of(with_margins(normal_scores)), present_in(normal_scores)).sqrt();
  }

 private:
  static Eigen::ArrayXd present_in(const Matrix& rows) {
    return rows.array().isFinite().cast<double>().rowwise().sum();
  }

  Matrix with_margins(const Matrix& normal_scores) const {
    Matrix rows = normal_scores.array().isFinite().select(normal_scores, 0);
    if (freedom_ == kInfinity) return rows;
    const StudentQuantiles quantile(freedom_);
    for (double& x : rows.reshaped()) x = quantile(x);
    return rows;
  }

  Eigen::ArrayXd distances_of(const Matrix& rows) const {
    return product(rows, inverse_).cwiseProduct(rows).rowwise().sum();
  }
  Eigen::ArrayXd weights_for(const Eigen::ArrayXd& distances, const Eigen::ArrayXd& counts) const {
    return (freedom_ + counts) / (freedom_ + distances);
  }

  /// The log density is their sum, less a term in pi that cancels between the copula's parts.
  double log_constant(double count) const {
    if (freedom_ == kInfinity) return 0;
    return log_gamma((freedom_ + count) / 2) - log_gamma(freedom_ / 2) -
           count / 2 * std::log(freedom_);
  }
  double log_kernel(double distance, double count) const {
    return freedom_ == kInfinity ? -distance / 2
                                 : -(freedom_ + count) / 2 * std::log1p(distance / freedom_);
  }

  double freedom_;
  double log_likelihood_ = 0;
  Matrix inverse_;
};

}  // namespace

TailFit rescale_rows(Matrix& scores, const std::vector<int>& continuous, Executor& executor) {
  // More columns pin a row's scale down better, and more rows the freedom, at the cost of time.
  constexpr Index kMostColumns = 200, kMostRows = 3000, kRowsPerColumn = 4;
  constexpr double kFreedoms[] = {30, 15, 9, 6, 4, 3};
  constexpr double kLeastGain = 5;  // in log likelihood; Gaussian rows seldom give it
  std::vector<int> witnesses =
      spread_sample(length(continuous), std::min(kMostColumns, scores.rows() / kRowsPerColumn));
  if (witnesses.size() < 2) return {};
  for (int& j : witnesses) j = continuous[j];
  Matrix evidence = scores(Eigen::all, witnesses);
  for_each_column(evidence, executor, [&](Index j) { replace_by_normal_scores(evidence.col(j)); });
  const Matrix sample = evidence(spread_sample(scores.rows(), kMostRows), Eigen::all);
  CopulaFit best(sample, kInfinity);
  const double gaussian = best.log_likelihood();
  for (const double freedom : kFreedoms) {
    executor.poll();
    CopulaFit next(sample, freedom);
    if (!(next.log_likelihood() > best.log_likelihood())) break;
    best = std::move(next);
  }
  if (!(best.log_likelihood() > gaussian + kLeastGain)) return {};

  const Eigen::ArrayXd scales = best.row_scales(evidence);
  const StudentQuantiles quantile(best.freedom());
  executor.for_each(length(continuous), [&](Index k, int /*thread*/) {
    executor.poll();
    auto column = scores.col(continuous[k]);
    replace_by_normal_scores(column);
    for (Index row = 0; row < column.size(); ++row)
      column[row] = scales[row] * quantile(column[row]);
  });
  return {best.freedom(), 1 + 2 / (best.freedom() + length(witnesses))};
}

}  // namespace graphopt::detail
