#include "data/depth_error.hpp"

namespace graphopt::detail {

void remove_depth_error(Matrix& correlations, const Vector& loadings, double rows,
                        Executor& executor) {
  // Reweighted least squares under Cauchy's loss, whose scale falls to this many standard errors. A
  // smaller one ignores real edges better, and is noisier.
  constexpr double kFinalScale = 2, kFirstScale = 0.3, kCooling = 0.7;
  constexpr int kSweeps = 25;
  constexpr double kDamping = 0.5;  // every pair is corrected from both ends at once
  const Index size = correlations.cols();
  require(
      size >= 5,
      "a row's depth is estimated from its columns, which needs at least 5 of them, but data has ",
      size);
  const Eigen::ArrayXd b = loadings;
  Eigen::ArrayXd a = Eigen::ArrayXd::Zero(size), moves = a;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    const double scale =
        std::max(kFirstScale * std::pow(kCooling, sweep), kFinalScale / std::sqrt(rows));
    executor.for_ranges(size, 64, [&](Index begin, Index end, int /*thread*/) {
      executor.poll();
      Eigen::ArrayXd left(size), weights(size);
      for (Index j = begin; j < end; ++j) {
        left = correlations.col(j).array() + a * b[j] + a[j] * b;
        weights = left.isNaN().select(0, b / (1 + (left / scale).square()));
        weights[j] = 0;
        moves[j] = -(weights * left.isNaN().select(0, left)).sum() / ((weights * b).sum() + 1e-300);
      }
    });
    a += kDamping * moves;
  }
  const Eigen::ArrayXd roots = (1 + 2 * a * b).max(0.25).rsqrt();
  for (Index j = 0; j < size; ++j) {
    const Eigen::ArrayXd mended =
        (correlations.col(j).array() + (a * b[j] + a[j] * b)) * (roots * roots[j]);
    correlations.col(j) = mended.isNaN().select(mended, mended.min(1.0).max(-1.0));
    correlations(j, j) = 1;
  }
}

}  // namespace graphopt::detail
