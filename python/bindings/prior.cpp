#include "graphopt/precision/graphical_lasso.hpp"
#include "graphopt/precision/scale_free.hpp"
#include "options.hpp"
#include "warm_start.hpp"

namespace graphopt::bindings {
namespace {

py::tuple prox(const MatrixView& z, const VectorView& weights, const ProxOptions& options) {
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
  Keywords<ProxOptions>(module, "ProxOptions")
      .add("method", &ProxOptions::method)
      .add("tol", &ProxOptions::tol)
      .add("max_iter", &ProxOptions::max_iter)
      .add("history", &ProxOptions::history)
      .add("control", &ProxOptions::control);
  Keywords<DegreePrior>(module, "DegreePrior")
      .add("beta", &DegreePrior::beta)
      .add("epsilon", &DegreePrior::epsilon)
      .add("decay", &DegreePrior::decay);
  Keywords<Reweighting>(module, "Reweighting")
      .add("epsilon", &Reweighting::epsilon)
      .add("beta", &Reweighting::beta);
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
  module.def(
      "reweighted_l1", [](const MatrixView& cov, double alpha, const Reweighting& reweighting,
                          const SolveOptions& options, const std::optional<SparseMatrix>& init) {
        return unlocked(
            [&] { return reweighted_l1(cov, alpha, reweighting, starting_from(init, options)); });
      });
}

}  // namespace graphopt::bindings
