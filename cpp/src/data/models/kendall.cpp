// Each column is an increasing function of its Gaussian, whose correlation is then sin(pi tau / 2)
// of Kendall's tau (Liu et al., 2012).
#include "data/models/model.hpp"
#include "graphopt/regression/correlation.hpp"

namespace graphopt::detail {
namespace {

class KendallModel final : public ObservationModel {
 public:
  Link link() const override { return Link::kKendall; }

  Estimate correlate(Matrix scores, Index /*most_held*/, Executor& executor) const override {
    return from_pairs(pairwise_correlation(scores, Association::kKendall, executor.nested(true)));
  }
};

}  // namespace

const ObservationModel& kendall_model() {
  static const KendallModel model;
  return model;
}

}  // namespace graphopt::detail
