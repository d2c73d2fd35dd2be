// The columns are the Gaussians themselves, in any units.
#include "data/models/model.hpp"

namespace graphopt::detail {
namespace {

class PearsonModel final : public ObservationModel {
 public:
  bool has_units() const override { return true; }
};

}  // namespace

const ObservationModel& pearson_model() {
  static const PearsonModel model;
  return model;
}

}  // namespace graphopt::detail
