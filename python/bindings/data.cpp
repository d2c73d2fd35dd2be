#include "convert.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt::bindings {

void bind_data(py::module_& module) {
  py::enum_<CorrelationKind>(module, "CorrelationKind")
      .value("pearson", CorrelationKind::kPearson)
      .value("spearman", CorrelationKind::kSpearman)
      .value("kendall", CorrelationKind::kKendall)
      .value("nonparanormal", CorrelationKind::kNonparanormal)
      .value("polychoric", CorrelationKind::kPolychoric);
  py::class_<ObservationOptions>(module, "ObservationOptions")
      .def(py::init<>())
      .def_readwrite("kind", &ObservationOptions::kind)
      .def_readwrite("standardize", &ObservationOptions::standardize)
      .def_readwrite("most_held", &ObservationOptions::most_held);
  py::class_<Observations>(module, "Observations")
      .def(py::init([](const Table& rows, const ObservationOptions& options) {
             return Observations::borrowing(view_of(rows), options);
           }),
           py::arg("rows").noconvert(), py::arg("options"), py::keep_alive<1, 2>())
      .def_static("of_covariance", &Observations::of_covariance, py::call_guard<Unlocked>())
      .def("deviations", &Observations::deviations, py::call_guard<Unlocked>())
      .def("in_units", &Observations::in_units, py::keep_alive<0, 1>());
}

}  // namespace graphopt::bindings
