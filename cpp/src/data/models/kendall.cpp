// Each column is an increasing function of its Gaussian, whose correlation is then sin(pi tau / 2)
// of Kendall's tau (Liu et al., 2012).
#include "data/models/model.hpp"
#include "data/ranks.hpp"
#include "graphopt/regression/correlation.hpp"

namespace graphopt::detail {
namespace {

class KendallModel final : public ObservationModel {
 public:
  Link link() const override { return Link::kKendall; }
  const ObservationModel& on_underlying_scale() const override { return nonparanormal_model(); }
  bool has_own_estimator() const override { return true; }

  Matrix estimate_pairs(const MatrixView& rows, const std::vector<ColumnKind>& /*kinds*/,
                        const Matrix& /*guess*/, Executor& executor) const override {
    return pairwise_correlation(rows, Association::kKendall, executor.nested(true));
  }

 private:
  /// Near independence, tau is a multiple of Spearman's rho, which grows with the ties.
  void score_column(Scores& scores, Index j, ColumnKind /*kind*/) const override {
    const Ranking ranking(scores.values.col(j).data(), static_cast<int>(scores.values.rows()));
    Eigen::ArrayXd shares = Eigen::ArrayXd::Zero(ranking.distinct);
    for (const int row : ranking.order)
      shares[ranking.rank[row] - 1] += 1.0 / length(ranking.order);
    if (ranking.distinct > 1)
      scores.factors[j] = kPi / 3 * (1 - shares.cube().sum()) / (1 - shares.square().sum());
    replace_by_quantiles(scores.values.col(j));
  }
};

}  // namespace

const ObservationModel& kendall_model() {
  static const KendallModel model;
  return model;
}

}  // namespace graphopt::detail
