// Results that more than one family's bindings return.
#pragma once

#include "convert.hpp"
#include "graphopt/precision/result.hpp"

namespace graphopt::bindings {

inline py::dict to_fields(const PrecisionResult& result) {
  using namespace py::literals;
  py::list history;
  for (const Iteration& step : result.history) {
    history.append(py::make_tuple(step.objective, step.gap, step.seconds));
  }
  return py::dict("precision"_a = to_parts(result.precision), "alpha"_a = result.alpha,
                  "gap"_a = result.gap, "trace_and_penalty"_a = result.trace_and_penalty,
                  "n_iter"_a = result.n_iter, "converged"_a = result.converged,
                  "history"_a = history);
}

inline py::list to_fields(const std::vector<PrecisionResult>& path) {
  py::list fields;
  for (const PrecisionResult& result : path) fields.append(to_fields(result));
  return fields;
}

/// Reads the options that every likelihood solver has. `init` keeps what options.init points to.
template <class Options>
Options common_options(const py::dict& settings, SparseMatrix& init) {
  Options options;
  options.tol = settings["tol"].cast<double>();
  options.max_iter = settings["max_iter"].cast<std::optional<int>>();
  options.penalize_diagonal = settings["penalize_diagonal"].cast<bool>();
  options.history = settings["history"].cast<bool>();
  options.names = settings["names"].cast<std::vector<std::string>>();
  options.control = settings["control"].cast<Control>();
  if (!settings["init"].is_none()) {
    init = from_parts(settings["init"]);
    options.init = &init;
  }
  return options;
}

}  // namespace graphopt::bindings
