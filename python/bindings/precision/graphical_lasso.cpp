#include "graphopt/precision/graphical_lasso.hpp"

#include "graphopt/precision/quadratic.hpp"
#include "options.hpp"
#include "warm_start.hpp"

namespace graphopt::bindings {
namespace {

/// Binds solve(cov, argument, options), with the warm start as one more argument.
template <class Argument, class Solve>
void bind_glasso(py::module_& module, const char* name, Solve solve) {
  module.def(name, [solve](const MatrixView& cov, const Argument& argument,
                           const GlassoOptions& options, const std::optional<SparseMatrix>& init) {
    return unlocked([&] { return solve(cov, argument, starting_from(init, options)); });
  });
}

void bind_precision_types(py::module_& module) {
  py::enum_<Route>(module, "Route")
      .value("auto", Route::kAuto)
      .value("dense", Route::kDense)
      .value("sparse", Route::kSparse);
  const py::class_<SolveOptions> base(module, "SolveOptions");
  Keywords<GlassoOptions, SolveOptions>(module, "GlassoOptions")
      .add("penalize_diagonal", &SolveOptions::penalize_diagonal)
      .add("tol", &SolveOptions::tol)
      .add("max_iter", &SolveOptions::max_iter)
      .add("history", &SolveOptions::history)
      .add("names", &SolveOptions::names)
      .add("control", &SolveOptions::control)
      .add("solver", &GlassoOptions::solver)
      .add("groups", &GlassoOptions::groups)
      .add("route", &GlassoOptions::route);
  Keywords<AlphaGrid>(module, "AlphaGrid")
      .add("n_alphas", &AlphaGrid::count)
      .add("min_ratio", &AlphaGrid::min_ratio);
  module.attr("BANERJEE_LEVEL") = kBanerjeeLevel;
  py::class_<PrecisionResult>(module, "PrecisionResult")
      .def_readonly("precision", &PrecisionResult::precision)
      .def_readonly("alpha", &PrecisionResult::alpha)
      .def_readonly("gap", &PrecisionResult::gap)
      .def_readonly("trace_and_penalty", &PrecisionResult::trace_and_penalty)
      .def_readonly("n_iter", &PrecisionResult::n_iter)
      .def_readonly("stop_reason", &PrecisionResult::stop_reason)
      .def_property_readonly("history",
                             [](const PrecisionResult& result) { return to_rows(result.history); });
  py::class_<QuadraticResult>(module, "QuadraticResult")
      .def_readonly("precision", &QuadraticResult::precision)
      .def_readonly("objective", &QuadraticResult::objective)
      .def_readonly("gap", &QuadraticResult::gap)
      .def_readonly("n_iter", &QuadraticResult::n_iter)
      .def_readonly("stop_reason", &QuadraticResult::stop_reason);
}

}  // namespace

void bind_precision(py::module_& module) {
  bind_precision_types(module);
  const auto once = [](const auto&... arguments) { return graphical_lasso(arguments...); };
  bind_glasso<double>(module, "graphical_lasso", once);
  bind_glasso<MatrixView>(module, "weighted_graphical_lasso", once);
  bind_glasso<double>(module, "graphical_lasso_with_budget", &graphical_lasso_with_budget);
  bind_glasso<std::vector<double>>(module, "graphical_lasso_path", &graphical_lasso_path);
  module.def("glasso_solvers", &glasso_solvers);
  module.def("banerjee_alpha", &banerjee_alpha);
  module.def("quadratic_graphical_lasso", &quadratic_graphical_lasso, py::call_guard<Unlocked>());
  module.def("default_alphas", &default_alphas, py::call_guard<Unlocked>());
  module.def("sparse_log_determinant", &sparse_log_determinant, py::call_guard<Unlocked>());
  module.def("sparse_inverse", &sparse_inverse, py::call_guard<Unlocked>());
}

}  // namespace graphopt::bindings
