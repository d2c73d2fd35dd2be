#include "graphopt/precision/graphical_lasso.hpp"
#include "results.hpp"

namespace graphopt::bindings {
namespace {

/// Binds solve(cov, argument, options), with the options given as a dictionary.
template <class Argument, class Solve>
void bind_glasso(py::module_& module, const char* name, Solve solve) {
  module.def(name,
             [solve](const MatrixView& cov, const Argument& argument, const py::dict& settings) {
               SparseMatrix init;
               auto options = common_options<GlassoOptions>(settings, init);
               options.solver = settings["solver"].cast<std::string>();
               return to_fields(unlocked([&] { return solve(cov, argument, options); }));
             });
}

}  // namespace

void bind_precision(py::module_& module) {
  const auto once = [](const auto&... arguments) { return graphical_lasso(arguments...); };
  bind_glasso<double>(module, "graphical_lasso", once);
  bind_glasso<MatrixView>(module, "weighted_graphical_lasso", once);
  bind_glasso<std::vector<double>>(module, "graphical_lasso_path", &graphical_lasso_path);
  module.def("glasso_solvers", &glasso_solvers);
  module.def("default_alphas", [](const MatrixView& cov, int count, double min_ratio,
                                  std::vector<std::string> names, const Control& control) {
    GlassoOptions options;
    options.names = std::move(names);
    options.control = control;
    return unlocked([&] { return default_alphas(cov, count, min_ratio, options); });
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
