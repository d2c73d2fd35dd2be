#include "data/moments.hpp"

#include "data/columns.hpp"

namespace graphopt::detail {

ColumnShape shape_of(const VectorView& values) {
  const auto [mean, deviation] = moments_of(values);
  if (!(deviation > 0)) return {};
  double count = 0, third = 0, fourth = 0;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    const double z = (value - mean) / deviation;
    ++count;
    third += z * z * z;
    fourth += z * z * z * z;
  }
  return {third / count, fourth / count - 3};
}

std::vector<int> spread_sample(Index count, Index most) {
  std::vector<int> chosen(std::min(count, most));
  for (Index k = 0; k < length(chosen); ++k)
    chosen[k] = static_cast<int>(k * count / length(chosen));
  return chosen;
}

Matrix standard_scores(Matrix columns) {
  for (auto column : columns.colwise()) {
    const auto [mean, deviation] = moments_of(column);
    column = column.array().isFinite().select(
        (column.array() - mean) * (deviation > 0 ? 1 / deviation : 0), 0);
  }
  return columns;
}

double joint_kurtosis(const Matrix& columns) {
  const Matrix z = standard_scores(columns), present = columns.array().isFinite().cast<double>();
  const auto products = [](const Matrix& a) -> Eigen::ArrayXXd {
    return product(a, a, Form::kTransposed);
  };
  const Eigen::ArrayXXd shared = products(present).max(1.0), fourth = products(z.cwiseAbs2());
  const Eigen::ArrayXXd gaussian = shared + 2 * products(z).square() / shared;
  const auto off_diagonal = [](const Eigen::ArrayXXd& a) { return a.sum() - a.matrix().trace(); };
  return columns.cols() < 2 ? 1 : off_diagonal(fourth) / off_diagonal(gaussian);
}

SerialDependence serial_dependence(const Matrix& columns, const std::vector<int>& previous) {
  constexpr int kMostLags = 20;
  constexpr double kNegligible =
      0.002;  // a lag that adds less ends the sum, before noise builds up
  const Matrix z = standard_scores(columns);
  const auto size = static_cast<double>(z.cols());
  SerialDependence result;
  std::vector<int> earlier = previous;
  for (int lag = 1; lag <= std::min<Index>(kMostLags, z.rows() / 4) && size >= 2; ++lag) {
    double sum = 0, squares = 0;
    for (const auto column : z.colwise()) {
      double total = 0;
      for (Index row = 0; row < z.rows(); ++row)
        total += earlier[row] < 0 ? 0 : column[row] * column[earlier[row]];
      const double autocorrelation = total / std::max(column.squaredNorm(), 1.0);
      sum += autocorrelation;
      squares += autocorrelation * autocorrelation;
    }
    // Only products of different columns, whose errors do not add up.
    const double term = 2 * (sum * sum - squares) / (size * (size - 1));
    if (lag == 1) result.lag_one = sum / size;
    if (term < kNegligible && lag > 1) break;
    result.inflation += std::max(term, 0.0);
    for (int& row : earlier) row = row < 0 ? -1 : previous[row];
  }
  return result;
}

}  // namespace graphopt::detail
