#include "graphopt/precision/scale_free.hpp"
#include "results.hpp"

namespace graphopt::bindings {
namespace {

py::tuple prox(const MatrixView& z, const VectorView& weights, int method,
               std::optional<double> tol, std::optional<int> max_iter, bool history,
               const Control& control) {
  const ProxOptions options{static_cast<ProxMethod>(method), tol, max_iter, history, control};
  ProxResult result = unlocked([&] { return degree_prox(z, weights, options); });
  return py::make_tuple(std::move(result.x), result.stop_reason, result.gap,
                        to_rows(result.history));
}

}  // namespace

void bind_prior(py::module_& module) {
  module.def("degree_weights", &degree_weights);
  module.def("sqrt_weights", &sqrt_weights);
  module.def("log_weights", &log_weights);
  module.def("geometric_weights", &geometric_weights);
  module.def("degree_penalty", &degree_penalty);
  module.def("degree_prox", &prox);
  module.def("scale_free_path", [](const MatrixView& cov, const std::vector<double>& alphas,
                                   const VectorView& weights, const py::dict& given) {
    const Settings settings(given);
    return to_fields(unlocked([&] {
      return scale_free_path(cov, alphas, weights, settings, prior_solver(settings.solver));
    }));
  });
  module.def("scale_free_alphas", [](const MatrixView& cov, const VectorView& weights, int count,
                                     double min_ratio, const py::dict& given) {
    const Settings settings(given);
    return unlocked([&] { return scale_free_alphas(cov, weights, count, min_ratio, settings); });
  });
  module.def("reweighted_l1", [](const MatrixView& cov, double alpha, double epsilon,
                                 std::optional<double> beta, const py::dict& given) {
    const Settings settings(given);
    return to_fields(
        unlocked([&] { return reweighted_l1(cov, alpha, {epsilon, beta}, settings); }));
  });
}

}  // namespace graphopt::bindings
