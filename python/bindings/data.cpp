#include "graphopt/data/observations.hpp"
#include "options.hpp"

namespace graphopt::bindings {

void bind_data(py::module_& module) {
  py::enum_<CorrelationKind>(module, "CorrelationKind")
      .value("pearson", CorrelationKind::kPearson)
      .value("spearman", CorrelationKind::kSpearman)
      .value("kendall", CorrelationKind::kKendall)
      .value("nonparanormal", CorrelationKind::kNonparanormal)
      .value("polychoric", CorrelationKind::kPolychoric)
      .value("auto", CorrelationKind::kAuto)
      .value("counts", CorrelationKind::kCounts)
      .value("compositional", CorrelationKind::kCompositional);
  py::enum_<ColumnKind>(module, "ColumnKind")
      .value("unknown", ColumnKind::kUnknown)
      .value("continuous", ColumnKind::kContinuous)
      .value("ordinal", ColumnKind::kOrdinal)
      .value("zero_inflated", ColumnKind::kZeroInflated)
      .value("count", ColumnKind::kCount);
  py::enum_<MissingValues>(module, "MissingValues")
      .value("pairwise", MissingValues::kPairwise)
      .value("em", MissingValues::kEm);
  Keywords<ObservationOptions>(module, "ObservationOptions")
      .add("correlation", &ObservationOptions::kind)
      .add("standardize", &ObservationOptions::standardize)
      .add("most_held", &ObservationOptions::most_held)
      .add("column_kinds", &ObservationOptions::kinds)
      .add("covariates", &ObservationOptions::covariates)
      .add("subjects", &ObservationOptions::subjects)
      .add("time_series", &ObservationOptions::time_series)
      .add("times", &ObservationOptions::times)
      // No keyword: Python's `missing` has more values, which it deals with itself.
      .def_readwrite("missing", &ObservationOptions::missing);
  py::class_<DataSummary>(module, "DataSummary")
      .def_readonly("retained", &DataSummary::retained)
      .def_readonly("effective_rows", &DataSummary::effective_rows)
      .def_readonly("tail_freedom", &DataSummary::tail_freedom)
      .def_readonly("differenced", &DataSummary::differenced)
      .def_readonly("prewhitened", &DataSummary::prewhitened);
  py::class_<Diagnosis>(module, "Diagnosis")
      .def_readonly("autocorrelation", &Diagnosis::autocorrelation)
      .def_readonly("heavy_tails", &Diagnosis::heavy_tails)
      .def_readonly("sparse", &Diagnosis::sparse)
      .def_readonly("counts", &Diagnosis::counts)
      .def_readonly("constant_sum", &Diagnosis::constant_sum);
  py::class_<Observations>(module, "Observations")
      .def(py::init([](const Table& rows, const ObservationOptions& options) {
             return Observations::borrowing(view_of(rows), options);
           }),
           py::arg("rows").noconvert(), py::arg("options"), py::keep_alive<1, 2>())
      .def_static("of_covariance", &Observations::of_covariance, py::call_guard<Unlocked>())
      .def("deviations", &Observations::deviations, py::call_guard<Unlocked>())
      .def("kinds", [](const Observations& observations) { return observations.options().kinds; })
      .def("in_units", &Observations::in_units, py::keep_alive<0, 1>());
  module.def("describe", py::overload_cast<CorrelationKind>(&describe));
  module.def("describe", py::overload_cast<MissingValues>(&describe));
  module.def("with_shared_kinds", &with_shared_kinds, py::call_guard<Unlocked>());
  module.def("diagnose", &diagnose, py::call_guard<Unlocked>());
}

}  // namespace graphopt::bindings
