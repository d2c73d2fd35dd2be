#include "data/moments.hpp"

#include "data/columns.hpp"
#include "data/covariance_operator.hpp"

namespace graphopt::detail {

ColumnShape shape_of(const VectorView& values) {
  const auto [mean, deviation] = moments_of(values);
  if (!(deviation > 0)) return {};
  const Eigen::ArrayXd z =
      values.array().isNaN().select(0, (values.array() - mean) * (1 / deviation));
  const double count = z.square().sum();
  return {z.cube().sum() / count, z.square().square().sum() / count - 3};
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

SerialDependence serial_dependence(const MatrixView& columns, const std::vector<int>& previous) {
  constexpr int kMostLags = 20;
  constexpr double kNegligible =
      0.002;  // a lag that adds less ends the sum, before noise builds up
  const Matrix z = standard_scores(columns);
  const auto size = static_cast<double>(z.cols());
  const double chance = 1.0 / z.rows();  // the variance of an autocorrelation that is really 0
  SerialDependence result{1, Vector::Ones(z.cols())};
  std::vector<int> earlier = previous, persistent = all_variables(z.cols());
  bool is_shared = true;
  for (int lag = 1; lag <= std::min<Index>(kMostLags, z.rows() / 4) && !persistent.empty(); ++lag) {
    double sum = 0, squares = 0;
    std::vector<int> still;
    for (const int j : persistent) {
      double total = 0;
      for (Index row = 0; row < z.rows(); ++row)
        total += earlier[row] < 0 ? 0 : z(row, j) * z(earlier[row], j);
      const double autocorrelation = total / std::max(z.col(j).squaredNorm(), 1.0);
      sum += autocorrelation;
      squares += autocorrelation * autocorrelation;
      result.own[j] += 2 * (autocorrelation * autocorrelation - chance);
      if (autocorrelation * autocorrelation > 4 * chance) still.push_back(j);
    }
    if (lag == 1) result.lag_one = sum / size;
    // Only products of different columns, whose errors do not add up.
    const double term = size < 2 ? 0 : 2 * (sum * sum - squares) / (size * (size - 1));
    is_shared = is_shared && term >= kNegligible;
    if (is_shared) result.inflation += term;
    if (!is_shared) persistent.swap(still);  // single columns may go on
    for (int& row : earlier) row = row < 0 ? -1 : previous[row];
  }
  // A column that is within two standard errors of the median one is taken to be like it.
  Vector sorted = result.own;
  std::sort(sorted.begin(), sorted.end());
  const double median = std::max(sorted[sorted.size() / 2], 1.0),
               error = std::sqrt(8 * (median - 1 + chance) * chance);
  for (double& own : result.own)
    own = std::abs(own - median) < 2 * error ? median : std::max(own, 1.0);
  return result;
}

}  // namespace graphopt::detail
