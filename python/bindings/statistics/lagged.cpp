#include "graphopt/statistics/lagged_network.hpp"
#include "options.hpp"

namespace graphopt::bindings {

void bind_lagged(py::module_& module) {
  py::class_<Autoregression>(module, "Autoregression")
      .def_property_readonly("effects",
                             [](const Autoregression& fit) {
                               Matrix table(fit.effects.size(), 7);
                               Eigen::Index row = 0;
                               for (const LaggedEffect& one : fit.effects)
                                 table.row(row++) << one.lag, one.source, one.target, one.estimate,
                                     one.lower, one.upper, one.p_value;
                               return table;
                             })
      .def_readonly("rows", &Autoregression::rows)
      .def_readonly("deviations", &Autoregression::deviations)
      .def_readonly("explained", &Autoregression::explained)
      .def_readonly("trending", &Autoregression::trending)
      .def_readonly("wandering", &Autoregression::wandering);
  Keywords<LagOptions>(module, "LagOptions")
      .add("lags", &LagOptions::lags)
      .add("gamma", &LagOptions::gamma)
      .add("level", &LagOptions::level)
      .add("control", &LagOptions::control);
  module.def("fit_autoregression", &fit_autoregression, py::call_guard<Unlocked>());
  module.def("residuals_of", &residuals_of, py::call_guard<Unlocked>());
}

}  // namespace graphopt::bindings
