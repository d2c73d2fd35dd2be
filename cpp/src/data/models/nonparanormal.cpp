// Each column is an increasing function of its Gaussian, which its normal scores recover (Liu,
// Lafferty and Wasserman, 2009).
#include "data/models/model.hpp"
#include "data/ranks.hpp"

namespace graphopt::detail {
namespace {

class NonparanormalModel final : public ObservationModel {
 private:
  void score_column(Scores& scores, Index j, ColumnKind /*kind*/) const override {
    replace_by_normal_scores(scores.values.col(j));
  }
};

}  // namespace

const ObservationModel& nonparanormal_model() {
  static const NonparanormalModel model;
  return model;
}

}  // namespace graphopt::detail
