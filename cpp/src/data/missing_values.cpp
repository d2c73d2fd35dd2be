#include "data/missing_values.hpp"

#include <map>

#include "base/dense.hpp"
#include "data/moments.hpp"

namespace graphopt::detail {
namespace {

/// Rows that lack the same columns.
struct MissingPattern {
  std::vector<int> absent, rows;
};

/// Its parameters are one matrix: the covariance, with the mean as a last column.
class ExpectationMaximisation {
 public:
  ExpectationMaximisation(const Matrix& table, Executor& executor)
      : executor_(executor), size_(table.cols()), values_(standard_scores(table).transpose()) {
    std::map<std::vector<int>, std::vector<int>> rows_by_absent;
    for (int row = 0; row < table.rows(); ++row) {
      std::vector<int> absent;
      for (int j = 0; j < size_; ++j)
        if (std::isnan(table(row, j))) absent.push_back(j);
      if (!absent.empty()) rows_by_absent[absent].push_back(row);
    }
    for (auto& [absent, rows] : rows_by_absent) patterns_.push_back({absent, std::move(rows)});
    // A column with hardly more values than there are columns would be predicted perfectly. This
    // ridge keeps the error of its correlations near that of pairwise deletion, and fades as 1 /
    // n².
    const double fewest = table.array().isFinite().cast<double>().colwise().sum().minCoeff();
    ridge_ = size_ * std::min(size_ / std::max(fewest, 1.0), 1.0) / table.rows();
  }

  Matrix start() const { return Matrix::Identity(size_, size_ + 1); }

  /// Empty unless the covariance is positive definite.
  Matrix precision(const Matrix& parameters) const {
    Matrix result = parameters.leftCols(size_);
    result.diagonal().array() += ridge_;
    return invert(result) > -kInfinity ? result : Matrix();
  }

  /// Empty if the parameters are not valid.
  Matrix step(const Matrix& parameters) const {
    executor_.poll();
    const Matrix inverse = precision(parameters);
    if (inverse.size() == 0) return {};
    Matrix filled = values_.colwise() - parameters.col(size_);
    for (const auto& [absent, rows] : patterns_) filled(absent, rows).setZero();
    Matrix next(size_, size_ + 1);
    const Matrix doubt = impute(inverse, filled);
    const Vector shift = filled.rowwise().mean();
    filled.colwise() -= shift;
    outer_square(filled, Form::kPlain, next.leftCols(size_));
    next.leftCols(size_) = (next.leftCols(size_) + doubt) / filled.cols();
    next.col(size_) = parameters.col(size_) + shift;
    return next;
  }

 private:
  /// Fills in each row's conditional mean. Returns the sum of the conditional covariances.
  Matrix impute(const Matrix& inverse, Matrix& filled) const {
    constexpr Index kPieces = 4;  // fixed, so that the threads do not change the sum
    const Matrix pulls = product(inverse, filled);
    std::vector<Matrix> sums(kPieces, Matrix::Zero(size_, size_));
    executor_.for_each(kPieces, [&](Index piece, int /*thread*/) {
      for (Index k = piece; k < length(patterns_); k += kPieces) {
        if (k % 64 < kPieces || size_ > 200) executor_.poll();
        const auto& [absent, rows] = patterns_[k];
        Matrix covariance = inverse(absent, absent);
        invert(covariance);
        for (const int row : rows) {
          const Vector pull = pulls(absent, row), imputed = -covariance * pull;
          filled(absent, row) = imputed;
        }
        covariance.diagonal().array() -= ridge_;
        sums[piece](absent, absent) += length(rows) * covariance;
      }
    });
    for (Index piece = 1; piece < kPieces; ++piece) sums[0] += sums[piece];
    return sums[0];
  }

  Executor& executor_;
  Index size_;
  Matrix values_;  // a column for each row
  std::vector<MissingPattern> patterns_;
  double ridge_ = 0;
};

}  // namespace

/// Two steps at a time are extrapolated, by SQUAREM (Varadhan and Roland, 2008).
GaussianFit fit_with_missing_values(const Matrix& table, Executor& executor) {
  constexpr int kMostCycles = 100;
  constexpr double kTolerance = 1e-3;  // of a step, in standard errors of a correlation
  const Index size = table.cols();
  const ExpectationMaximisation em(table, executor);
  Matrix now = em.start();
  double longest = 2;
  for (int cycle = 0; cycle < kMostCycles; ++cycle) {
    const Matrix first = em.step(now), second = first.size() > 0 ? em.step(first) : first;
    if (second.size() == 0) break;
    const Matrix change = first - now, bend = second - first - change;
    if (change.cwiseAbs().maxCoeff() * std::sqrt(table.rows()) < kTolerance) {
      now = second;
      break;
    }
    const double stride = std::clamp(change.norm() / (bend.norm() + 1e-300), 1.0, longest);
    const Matrix leap = em.step(now + 2 * stride * change + stride * stride * bend);
    longest = leap.size() == 0 ? 2 : stride == longest ? 2 * longest : longest;
    now = leap.size() > 0 ? leap : second;
    executor.report({"imputations", cycle + 1, 0});
  }
  GaussianFit fit;
  fit.deviations = now.diagonal().cwiseMax(1e-12).cwiseSqrt();
  const Vector roots = fit.deviations.cwiseInverse();
  fit.correlations =
      (roots.asDiagonal() * now.leftCols(size) * roots.asDiagonal()).cwiseMin(1.0).cwiseMax(-1.0);
  mirror_lower(fit.correlations);
  const Matrix inverse = em.precision(now);
  fit.unexplained = Vector::Ones(size);
  if (inverse.size() > 0)
    fit.unexplained = roots.cwiseAbs2().cwiseQuotient(inverse.diagonal()).cwiseMin(1.0);
  return fit;
}

}  // namespace graphopt::detail
