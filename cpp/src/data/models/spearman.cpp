// Each column is an increasing function of its Gaussian, whose correlation is then 2 sin(pi rho /
// 6) of Spearman's rho (Liu et al., 2012).
#include "data/models/model.hpp"
#include "data/ranks.hpp"

namespace graphopt::detail {
namespace {

class SpearmanModel final : public ObservationModel {
 public:
  void score(ColumnRef column) const override { replace_by_quantiles(column); }
  Link link() const override { return Link::kSpearman; }
};

}  // namespace

const ObservationModel& spearman_model() {
  static const SpearmanModel model;
  return model;
}

}  // namespace graphopt::detail
