// Counts of reads or molecules, in rows that were read to unequal depths.
#include "data/models/poisson_lognormal.hpp"

namespace graphopt::detail {
namespace {

class CountsModel final : public ObservationModel {
 public:
  ColumnKind kind_of(const VectorView& column, ColumnKind /*declared*/) const override {
    for (const double x : column) {
      require(std::isnan(x) || (x >= 0 && x == std::rint(x) && x < 1e15),
              "correlation 'counts' needs raw counts, but data holds ", x,
              "; round estimated counts, or for normalised values use 'auto' or 'compositional'");
    }
    return ColumnKind::kCount;
  }

  Scores score(const MatrixView& rows, const std::vector<ColumnKind>& /*kinds*/,
               Executor& executor) const override {
    return score_counts(rows, executor);
  }
};

}  // namespace

const ObservationModel& counts_model() {
  static const CountsModel model;
  return model;
}

}  // namespace graphopt::detail
