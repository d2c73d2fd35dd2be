#include "data/held_out.hpp"

#include <cmath>

namespace graphopt::detail {
namespace {

/// The most that a held-out column's root mean square counts as, in the fitted rows' deviations.
/// Without a limit, one mistyped value would choose a nearly empty graph for all the variables.
constexpr double kMostSurprise = 4;

CorrelationOptions for_scoring(CorrelationOptions options) {
  options.most_held = 0;  // only the entries on a sparse pattern are read
  return options;
}

struct ColumnMoments {
  double mean;
  double deviation;
};

/// Of the values that are present, and NaN if none is.
ColumnMoments moments_of(const Eigen::ArrayXd& values) {
  const auto present = static_cast<double>(values.isFinite().count());
  const double mean = values.isFinite().select(values, 0).sum() / present;
  return {mean, std::sqrt(values.isFinite().select(values - mean, 0).square().sum() / present)};
}

double largest_present(const VectorView& values) {
  return values.array().isFinite().select(values.array().abs(), 0).maxCoeff();
}

}  // namespace

HeldOut::HeldOut(const MatrixView& rows, const MatrixView& fitted_rows,
                 const CorrelationOptions& options)
    : correlations_(Correlations::of_data(rows, for_scoring(options))),
      spreads_(Vector::Ones(rows.cols())),
      shifts_(Vector::Zero(rows.cols())) {
  if (options.kind != CorrelationKind::kPearson) return;
  for (Eigen::Index j = 0; j < rows.cols(); ++j) {
    const double unit = std::max(largest_present(rows.col(j)), largest_present(fitted_rows.col(j)));
    const ColumnMoments held = moments_of(rows.col(j) / unit);
    const ColumnMoments fitted = moments_of(fitted_rows.col(j) / unit);
    const double shift = held.mean - fitted.mean;
    const double scale =
        std::max(fitted.deviation, std::hypot(held.deviation, shift) / kMostSurprise);
    if (!(scale > 0) || std::isnan(shift)) continue;  // a constant, or nothing, to compare
    spreads_[j] = held.deviation / scale;
    shifts_[j] = shift / scale;
  }
}

}  // namespace graphopt::detail
