#include "data/held_out.hpp"

#include <cmath>

#include "data/columns.hpp"
#include "data/estimate.hpp"

namespace graphopt::detail {
namespace {

/// The most that a held-out column's root mean square counts as, in the fitted rows' standard
/// deviations. Without a limit, one mistyped value would choose a nearly empty graph for all the
/// variables.
constexpr double kMostSurprise = 4;

}  // namespace

// Only the entries on a sparse pattern are read, so none are held.
HeldOut::HeldOut(const Observations& held, const Observations& fitted, Executor& executor)
    : correlations_(estimate_correlations(held, 0, executor)),
      spreads_(Vector::Ones(held.size())),
      shifts_(Vector::Zero(held.size())) {
  if (!is_plain_pearson(held.options())) return;
  for_each_column(fitted.rows(), executor, [&](Index j) {
    const ColumnMoments met = moments_of(held.rows().col(j));
    const ColumnMoments expected = moments_of(fitted.rows().col(j));
    const double shift = met.mean - expected.mean;
    const double scale =
        std::max(expected.deviation, std::hypot(met.deviation, shift) / kMostSurprise);
    if (!(scale > 0) || std::isnan(shift)) return;  // a constant, or nothing, to compare
    spreads_[j] = met.deviation / scale;
    shifts_[j] = shift / scale;
  });
}

}  // namespace graphopt::detail
