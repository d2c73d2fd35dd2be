#include "graphopt/precision/graphical_lasso.hpp"
#include "graphopt/precision/quadratic.hpp"
#include "results.hpp"

namespace graphopt::bindings {
namespace {

/// Binds solve(cov, argument, options), with the options given as a dictionary.
template <class Argument, class Solve>
void bind_glasso(py::module_& module, const char* name, Solve solve) {
  module.def(name, [solve](const MatrixView& cov, const Argument& argument, const py::dict& given) {
    const Settings settings(given);
    return to_fields(unlocked([&] { return solve(cov, argument, settings); }));
  });
}

}  // namespace

void bind_precision(py::module_& module) {
  const auto once = [](const auto&... arguments) { return graphical_lasso(arguments...); };
  bind_glasso<double>(module, "graphical_lasso", once);
  bind_glasso<MatrixView>(module, "weighted_graphical_lasso", once);
  bind_glasso<double>(module, "graphical_lasso_with_budget", &graphical_lasso_with_budget);
  bind_glasso<std::vector<double>>(module, "graphical_lasso_path", &graphical_lasso_path);
  module.def("glasso_solvers", &glasso_solvers);
  module.def("banerjee_alpha", &banerjee_alpha);
  module.def("quadratic_graphical_lasso",
             [](const MatrixView& cov, double alpha, const py::dict& given) {
               const Settings settings(given);
               const QuadraticResult result =
                   unlocked([&] { return quadratic_graphical_lasso(cov, alpha, settings); });
               return py::make_tuple(to_parts(result.precision), result.objective, result.gap,
                                     result.n_iter, result.stop_reason);
             });
  module.def("default_alphas",
             [](const MatrixView& cov, int count, double min_ratio, const py::dict& given) {
               const Settings settings(given);
               return unlocked([&] { return default_alphas(cov, count, min_ratio, settings); });
             });
  module.def("sparse_log_determinant", [](const py::tuple& parts, const Control& control) {
    const SparseMatrix matrix = from_parts(parts);
    return unlocked([&] { return sparse_log_determinant(matrix, control); });
  });
  module.def("sparse_inverse", [](const py::tuple& parts, const Control& control) {
    const SparseMatrix matrix = from_parts(parts);
    return unlocked([&] { return sparse_inverse(matrix, control); });
  });
}

}  // namespace graphopt::bindings
