#include "graphopt/precision/graphical_lasso.hpp"
#include "graphopt/precision/scale_free.hpp"
#include "warm_start.hpp"

namespace graphopt::bindings {
namespace {

py::tuple prox(const MatrixView& z, const VectorView& weights, ProxMethod method,
               std::optional<double> tol, std::optional<int> max_iter, bool history,
               const Control& control) {
  const ProxOptions options{method, tol, max_iter, history, control};
  ProxResult result = unlocked([&] { return degree_prox(z, weights, options); });
  return py::make_tuple(std::move(result.x), result.stop_reason, result.gap,
                        to_rows(result.history));
}

}  // namespace

void bind_prior(py::module_& module) {
  py::enum_<ProxMethod>(module, "ProxMethod")
      .value("dual", ProxMethod::kDual)
      .value("mnp", ProxMethod::kMinimumNorm)
      .value("subgradient", ProxMethod::kSubgradient);
  module.def("degree_weights", &degree_weights);
  module.def("sqrt_weights", &sqrt_weights);
  module.def("log_weights", &log_weights);
  module.def("geometric_weights", &geometric_weights);
  module.def("degree_penalty", &degree_penalty);
  module.def("degree_prox", &prox);
  module.def("scale_free_path",
             [](const MatrixView& cov, const std::vector<double>& alphas, const VectorView& weights,
                const GlassoOptions& options, const std::optional<SparseMatrix>& init) {
               return unlocked([&] {
                 return scale_free_path(cov, alphas, weights, starting_from(init, options),
                                        prior_solver(options.solver));
               });
             });
  module.def("scale_free_alphas", &scale_free_alphas, py::call_guard<Unlocked>());
  module.def("reweighted_l1",
             [](const MatrixView& cov, double alpha, double epsilon, std::optional<double> beta,
                const SolveOptions& options, const std::optional<SparseMatrix>& init) {
               return unlocked([&] {
                 return reweighted_l1(cov, alpha, {epsilon, beta}, starting_from(init, options));
               });
             });
}

}  // namespace graphopt::bindings
