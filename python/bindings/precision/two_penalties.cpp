#include "graphopt/precision/joint.hpp"
#include "graphopt/precision/latent.hpp"
#include "options.hpp"
#include "warm_start.hpp"

namespace graphopt::bindings {

void bind_two_penalties(py::module_& module) {
  py::enum_<Tie>(module, "Tie")
      .value("group", Tie::kGroup)
      .value("fused", Tie::kFused)
      .value("fused_all", Tie::kFusedAll);
  Keywords<JointOptions>(module, "JointOptions")
      .add("penalty", &JointOptions::tie)
      .add("tol", &JointOptions::tol)
      .add("max_iter", &JointOptions::max_iter)
      .add("names", &JointOptions::names)
      .add("control", &JointOptions::control)
      .add("weights", &JointOptions::weights)
      .add("starts", &JointOptions::starts)
      .add("conditions", &JointOptions::conditions);
  py::class_<JointResult>(module, "JointResult")
      .def_readonly("precisions", &JointResult::precisions)
      .def_readonly("objective", &JointResult::objective)
      .def_readonly("gap", &JointResult::gap)
      .def_readonly("n_iter", &JointResult::n_iter)
      .def_readonly("stop_reason", &JointResult::stop_reason);
  py::class_<LatentResult>(module, "LatentResult")
      .def_readonly("precision", &LatentResult::precision)
      .def_readwrite("loadings", &LatentResult::loadings)
      .def_readwrite("factor_covariances", &LatentResult::factor_covariances)
      .def_readonly("objective", &LatentResult::objective)
      .def_readonly("gap", &LatentResult::gap)
      .def_readonly("n_iter", &LatentResult::n_iter)
      .def_readonly("stop_reason", &LatentResult::stop_reason);
  module.def("joint_graphical_lasso", [](const std::vector<Table>& covs, double alpha,
                                         double coupling, const JointOptions& options) {
    std::vector<MatrixView> views;
    views.reserve(covs.size());
    for (const Table& cov : covs) views.push_back(view_of(cov));
    return unlocked([&] { return joint_graphical_lasso(views, alpha, coupling, options); });
  });
  module.def("latent_graphical_lasso", [](const MatrixView& cov, double alpha, double rank_penalty,
                                          const SolveOptions& options,
                                          const std::optional<SparseMatrix>& init) {
    return unlocked([&] {
      return latent_graphical_lasso(cov, alpha, rank_penalty, starting_from(init, options));
    });
  });
}

}  // namespace graphopt::bindings
