#include "data/design.hpp"

#include <unordered_map>

#include "data/time_series.hpp"

namespace graphopt::detail {
namespace {

constexpr double kNegligibleShare = 1e-10;  // of a variance; what is left below it is rounding

struct GroupMeans {
  Eigen::ArrayXd counts, means;
};

GroupMeans means_by_subject(const VectorView& column, const std::vector<int>& subjects) {
  const int count = subjects.empty() ? 1 : *std::max_element(subjects.begin(), subjects.end()) + 1;
  GroupMeans groups{Eigen::ArrayXd::Zero(count), Eigen::ArrayXd::Zero(count)};
  for (Index row = 0; row < column.size(); ++row) {
    if (std::isnan(column[row])) continue;
    const int subject = subjects.empty() ? 0 : subjects[row];
    ++groups.counts[subject];
    groups.means[subject] += column[row];
  }
  groups.means /= groups.counts.max(1.0);
  return groups;
}

/// Columns whose products with themselves give the pseudo-inverse of this Gram matrix.
Matrix inverse_root(Matrix gram) {
  const Vector values = eigendecompose(gram);
  const Index rank = (values.array() > kNegligibleShare).count();
  return gram.rightCols(rank) * values.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal();
}

}  // namespace

void centre_by_subject(ColumnRef column, const std::vector<int>& subjects) {
  const Eigen::ArrayXd means = means_by_subject(column, subjects).means;
  for (Index row = 0; row < column.size(); ++row)
    column[row] -= means[subjects.empty() ? 0 : subjects[row]];
}

Design::Design(const ObservationOptions& options, Index rows) {
  std::unordered_map<int, int> numbers;
  for (const int subject : options.subjects)
    subjects_.push_back(
        numbers.try_emplace(subject, static_cast<int>(numbers.size())).first->second);
  if (options.time_series) previous_ = previous_rows(options, rows);
  freedom_used_ = std::max<double>(length(numbers) - 1, 0);
  if (options.covariates.size() == 0) return;
  // A covariate that wanders, such as a market index, also acts through its changes.
  Matrix covariates = options.covariates;
  for (Index k = 0; k < options.covariates.cols() && options.time_series; ++k) {
    Vector changes = options.covariates.col(k);
    if (!difference_if_integrated(changes, previous_, subjects_)) continue;
    covariates.conservativeResize(Eigen::NoChange, covariates.cols() + 1);
    covariates.rightCols(1) = changes;
  }
  for (auto column : covariates.colwise()) {
    const auto [mean, spread] = moments_of(column);
    column *= spread > kNegligibleShare * std::abs(mean) ? 1 / (spread * std::sqrt(rows)) : 0;
    centre_by_subject(column, subjects_);
  }
  basis_ = product(covariates, inverse_root(product(covariates, covariates, Form::kTransposed)));
  freedom_used_ += static_cast<double>(basis_.cols());
}

/// By least squares on the rows that are present. Both `values` and the answer are 0 in the others.
Vector Design::fitted(const Vector& values, const std::vector<int>& absent) const {
  if (absent.empty()) return basis_ * (basis_.transpose() * values);
  // Those rows alone are neither orthonormal nor centred.
  const Matrix lost = basis_(absent, Eigen::all);
  const Vector mean = -lost.colwise().sum().transpose() / (values.size() - length(absent));
  const Matrix root = inverse_root(Matrix::Identity(mean.size(), mean.size()) -
                                   product(lost, lost, Form::kTransposed) -
                                   (values.size() - length(absent)) * mean * mean.transpose());
  const Vector slopes = root * (root.transpose() * (basis_.transpose() * values));
  Vector result = (basis_ * slopes).array() - mean.dot(slopes);
  result(absent).setZero();
  return result;
}

void Design::regress_out(ColumnRef column, Scale scale) const {
  std::vector<int> absent;
  for (int row = 0; row < column.size(); ++row)
    if (std::isnan(column[row])) absent.push_back(row);
  if (length(absent) == column.size()) return;
  const auto residual_of = [&](Vector values) -> Vector {
    values(absent).setConstant(kNaN);
    centre_by_subject(values, subjects_);
    values(absent).setZero();
    return values - fitted(values, absent);
  };
  Vector residual = residual_of(column);
  if (scale != Scale::kLinear) {
    // The effect is linear on the underlying scale, and so a smooth function of the fitted index on
    // this one. What a line leaves of it would be shared by many columns.
    constexpr int kMostPower = 3;
    Eigen::ArrayXd index = column - residual;
    const auto [mean, deviation] = moments_of(index.matrix());
    index = (index - mean) / deviation;
    std::vector<Vector> curves;
    for (int power = 2; power <= kMostPower && deviation > 0; ++power) {
      Vector curve = residual_of(index.pow(power));
      for (const Vector& earlier : curves) curve -= earlier.dot(curve) * earlier;
      if (!(curve.squaredNorm() > kNegligibleShare * curve.size())) continue;
      curves.push_back(curve.normalized());
      residual -= curves.back().dot(residual) * curves.back();
    }
  }
  residual(absent).setConstant(kNaN);
  column = residual;
}

/// Separate recordings may be in different units, and the loudest should not decide.
void Design::equalise_subjects(ColumnRef column) const {
  constexpr double kLeastRows = 20;  // with fewer, a subject's own variance is mostly noise
  const auto [counts, variances] = means_by_subject(column.cwiseAbs2(), subjects_);
  const double pooled = (counts * variances).sum() / counts.sum();
  for (Index row = 0; row < column.size(); ++row) {
    const int subject = subjects_[row];
    if (counts[subject] >= kLeastRows &&
        variances[subject] > kNegligibleShare * kNegligibleShare * pooled)
      column[row] *= std::sqrt(pooled / variances[subject]);
  }
}

double Design::remove_from(ColumnRef column, Scale scale) const {
  const auto [mean, before] = moments_of(column);
  if (!(before > 0)) return 0;
  column = (column.array() - mean) / before;
  basis_.cols() > 0 ? regress_out(column, scale) : centre_by_subject(column, subjects_);
  if (!(std::pow(moments_of(column).deviation, 2) > kNegligibleShare)) {
    column *= 0;
    return 0;
  }
  if (!subjects_.empty() && scale != Scale::kCoarse) equalise_subjects(column);
  const auto rows = static_cast<double>(column.size());
  return moments_of(column).deviation * std::sqrt(rows / std::max(rows - freedom_used_, 1.0));
}

}  // namespace graphopt::detail
