// Each column is an increasing function of its Gaussian, whose correlation is then 2 sin(pi rho /
// 6) of Spearman's rho (Liu et al., 2012).
#include "data/models/model.hpp"
#include "data/ranks.hpp"

namespace graphopt::detail {
namespace {

class SpearmanModel final : public ObservationModel {
 public:
  Link link() const override { return Link::kSpearman; }
  const ObservationModel& on_underlying_scale() const override { return nonparanormal_model(); }

 private:
  void score_column(Scores& scores, Index j, ColumnKind /*kind*/) const override {
    replace_by_quantiles(scores.values.col(j));
    scores.factors[j] = kPi / 3;  // the link's slope
  }
};

}  // namespace

const ObservationModel& spearman_model() {
  static const SpearmanModel model;
  return model;
}

}  // namespace graphopt::detail
