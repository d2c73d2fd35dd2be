#include "statistics/inference/partial_variances.hpp"

#include "data/covariance_operator.hpp"
#include "data/moments.hpp"
#include "data/sampling.hpp"

namespace graphopt::detail {
namespace {

/// By how much Fisher's z of x and y changes without each row, in its Gaussian standard errors. The
/// jackknife, unlike a derivative, sees a row that has made the correlation its own. A row that
/// lacks either changes nothing.
Eigen::ArrayXd influences(const VectorView& x, const VectorView& y) {
  constexpr double kLeast = 1e-12;  // of a variance that is left
  const auto is_shared = (x.array() + y.array()).isFinite().eval();
  Eigen::ArrayXd a = is_shared.select(x.array(), 0), b = is_shared.select(y.array(), 0);
  a /= a.matrix().norm();
  b /= b.matrix().norm();
  const double c = (a * b).sum(), rows = static_cast<double>(is_shared.count());
  if (!(1 - c * c > kLeast && rows > 3)) return Eigen::ArrayXd::Zero(x.size());
  // The hyperbolic sine of the change, which needs no logarithm.
  const Eigen::ArrayXd variances = (1 - a.square()) * (1 - b.square()), covariance = c - a * b;
  return (c * variances.max(0.0).sqrt() - covariance) *
         ((variances - covariance.square()).max(kLeast) * ((1 - c * c) / (rows - 3))).rsqrt();
}

double variance_by_moments(const VectorView& x, const VectorView& y) {
  return influences(x, y).square().sum();
}

}  // namespace

PartialVariances::PartialVariances(const Correlations& source,
                                   const std::function<SparseMatrix()>& contrasts,
                                   Executor& executor)
    : source_(source) {
  if (scores().size() == 0 && sampling_of(source) == nullptr) return;
  contrasts_ = contrasts();
  if (sampling_of(source) != nullptr)
    noises_ = sampling_of(source)->noise.cwiseMax(0.0).cwiseSqrt().asDiagonal() * contrasts_;
  uses_moments_ = scores().size() > 0 && !looks_gaussian(executor);
  if (uses_moments_) keep_residuals(executor);
}

const Matrix& PartialVariances::scores() const {
  const SamplingModel* sampling = sampling_of(source_);
  return sampling != nullptr && sampling->scores.size() > 0 ? sampling->scores : source_.columns();
}

void PartialVariances::keep_residuals(Executor& executor) {
  if (residuals_.size() == 0) residuals_ = residuals_of(all_variables(source_.size()), executor);
}

Matrix PartialVariances::residuals_of(const std::vector<int>& nodes, Executor& executor) const {
  const Matrix& values = scores();
  const bool has_missing = values.hasNaN();
  const Matrix filled = has_missing ? values.array().isNaN().select(0, values) : Matrix();
  const Matrix& known = has_missing ? filled : values;
  Matrix result(values.rows(), length(nodes));
  executor.for_each(length(nodes), [&](Index k, int /*thread*/) {
    executor.poll();
    result.col(k) = 0 * values.col(nodes[k]);  // which keeps its NaNs
    for (SparseMatrix::InnerIterator entry(contrasts_, nodes[k]); entry; ++entry)
      result.col(k) += entry.value() * known.col(entry.row());
  });
  return result;
}

/// Among Gaussian rows, a pair's variance by moments is 1 with a standard error of 2 / sqrt(n), so
/// the mean square of its excess in those errors is a half.
bool PartialVariances::looks_gaussian(Executor& executor) const {
  constexpr Index kSampledNodes = 40;  // more would catch rarer faults, and slow a small call
  // These let about one Gaussian table in a hundred lose its exact test, and a little power.
  constexpr double kMostExcess = 1, kChanceExcess = 12;
  constexpr double kFewRows = 150;  // among which the jackknife itself is skewed upward
  const Matrix sample = residuals_of(spread_sample(source_.size(), kSampledNodes), executor);
  double total = 0, pairs = 0;
  for (Index j = 0; j < sample.cols(); ++j) {
    executor.poll();
    for (Index i = 0; i < j; ++i, ++pairs)
      total += std::pow(std::max(variance_by_moments(sample.col(i), sample.col(j)) - 1, 0.0), 2);
  }
  const auto rows = static_cast<double>(sample.rows());
  return total * rows / 4 <= (kMostExcess * pairs + kChanceExcess) * (1 + kFewRows / rows);
}

/// The variance of the influence if the residuals were Gaussian, with the noise added to them.
double PartialVariances::noise_inflation(int i, int j, double partial) const {
  const double c = -partial, xx = 1 + noises_.col(i).squaredNorm(),
               yy = 1 + noises_.col(j).squaredNorm(), xy = c + noises_.col(i).dot(noises_.col(j));
  const double variance =
      xx * yy + xy * xy - 2 * c * xy * (xx + yy) + c * c * (xx * xx + yy * yy + 2 * xy * xy) / 2;
  return variance / std::pow(1 - c * c, 2);
}

double PartialVariances::inflation(int i, int j, double partial) const {
  const double by_moments =
      uses_moments_ ? std::max(variance_by_moments(residuals_.col(i), residuals_.col(j)), 1.0) : 1;
  const SamplingModel* sampling = sampling_of(source_);
  if (sampling == nullptr) return by_moments;
  // Coarse scores have kurtosis for the same reason as noise, so the two do not multiply. The
  // pair's factor has already allowed for the rows' common kurtosis.
  const double by_pair = sampling->pair_inflation(i, j, partial);
  const double by_model = noise_inflation(i, j, partial) * by_pair;
  return std::max({by_model, by_pair * by_moments / sampling->kurtosis, 1.0});
}

double PartialVariances::correlation_with(const PartialVariances& other, int i, int j) const {
  const Vector a = influences(residuals_.col(i), residuals_.col(j)),
               b = influences(other.residuals_.col(i), other.residuals_.col(j));
  const double norms = a.norm() * b.norm();
  return norms > 0 ? a.dot(b) / norms : 0;
}

}  // namespace graphopt::detail
