// Each column is an increasing function of its Gaussian, which its normal scores recover (Liu,
// Lafferty and Wasserman, 2009).
#include <unsupported/Eigen/SpecialFunctions>

#include "data/models/model.hpp"
#include "data/ranks.hpp"

namespace graphopt::detail {
namespace {

class NonparanormalModel final : public ObservationModel {
 public:
  void score(ColumnRef column) const override {
    replace_by_quantiles(column);
    for (double& x : column) x = std::isnan(x) ? x : Eigen::numext::ndtri(x);
  }
};

}  // namespace

const ObservationModel& nonparanormal_model() {
  static const NonparanormalModel model;
  return model;
}

}  // namespace graphopt::detail
