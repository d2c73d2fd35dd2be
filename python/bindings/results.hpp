// The options and results of the likelihood solvers.
#pragma once

#include "convert.hpp"
#include "graphopt/precision/graphical_lasso.hpp"
#include "graphopt/statistics/correlations.hpp"

namespace graphopt::bindings {

template <class Step>
py::list to_rows(const std::vector<Step>& history) {
  py::list rows;
  for (const Step& step : history)
    rows.append(py::make_tuple(step.objective, step.gap, step.seconds));
  return rows;
}

inline py::dict to_fields(const PrecisionResult& result) {
  using namespace py::literals;
  return py::dict("precision"_a = to_parts(result.precision), "alpha"_a = result.alpha,
                  "gap"_a = result.gap, "trace_and_penalty"_a = result.trace_and_penalty,
                  "n_iter"_a = result.n_iter, "stop_reason"_a = result.stop_reason,
                  "history"_a = to_rows(result.history));
}

inline py::list to_fields(const std::vector<PrecisionResult>& path) {
  py::list fields;
  for (const PrecisionResult& result : path) fields.append(to_fields(result));
  return fields;
}

inline CorrelationOptions correlation_options(const py::dict& given) {
  return {static_cast<CorrelationKind>(given["correlation"].cast<int>()),
          given["scales"].cast<Vector>(), given["most_held"].cast<Eigen::Index>(),
          given["control"].cast<Control>()};
}

/// `values` is a covariance if it comes with its number of rows, and otherwise a table.
inline Correlations correlations_of(const MatrixView& values, std::optional<double> n_samples,
                                    const CorrelationOptions& options,
                                    const std::vector<std::string>& names) {
  return n_samples ? Correlations::of_covariance(values, *n_samples, true, names)
                   : Correlations::of_data(values, options);
}

/// The options of any likelihood solver, read from a dictionary. It owns the start that they point
/// to.
class Settings : public GlassoOptions {
 public:
  explicit Settings(const py::dict& given) {
    tol = given["tol"].cast<double>();
    max_iter = given["max_iter"].cast<std::optional<int>>();
    penalize_diagonal = given["penalize_diagonal"].cast<bool>();
    history = given["history"].cast<bool>();
    names = given["names"].cast<std::vector<std::string>>();
    control = given["control"].cast<Control>();
    solver = given["solver"].cast<std::string>();
    route = static_cast<Route>(given["route"].cast<int>());
    groups = given["groups"].cast<std::vector<int>>();
    if (given["init"].is_none()) return;
    start_ = from_parts(given["init"]);
    init = &start_;
  }
  Settings(const Settings&) = delete;
  Settings& operator=(const Settings&) = delete;

 private:
  SparseMatrix start_;
};

}  // namespace graphopt::bindings
