#include "graphopt/walk/propagate_labels.hpp"
#include "graphopt/walk/random_walker.hpp"
#include "images.hpp"
#include "options.hpp"

namespace graphopt::bindings {

void bind_walk(py::module_& module) {
  py::enum_<WalkSolver>(module, "WalkSolver")
      .value("auto", WalkSolver::kAuto)
      .value("direct", WalkSolver::kDirect)
      .value("multigrid", WalkSolver::kMultigrid)
      .value("diagonal", WalkSolver::kDiagonal);
  Keywords<WalkOptions>(module, "WalkOptions")
      .add("tol", &WalkOptions::tol)
      .add("max_iter", &WalkOptions::max_iter)
      .add("certify", &WalkOptions::certify)
      .add("return_probabilities", &WalkOptions::probabilities)
      .add("solver", &WalkOptions::solver)
      .add("allow_centering", &WalkOptions::allow_centering)
      .add("control", &WalkOptions::control);
  py::class_<Walk>(module, "Walk")
      .def_property_readonly("labels", as_array(&Walk::labels))
      .def_readwrite("probabilities", &Walk::probabilities)
      .def_readonly("unreached", &Walk::unreached)
      .def_readonly("converged", &Walk::converged)
      .def_readonly("n_iter", &Walk::n_iter)
      .def_readonly("error_bound", &Walk::error_bound)
      .def_readonly("stop_reason", &Walk::stop_reason)
      .def_readonly("solver", &Walk::solver)
      .def_readonly("centered", &Walk::centered);
  py::enum_<SizeSource>(module, "SizeSource")
      .value("none", SizeSource::kNone)
      .value("seeds", SizeSource::kSeeds)
      .value("graph", SizeSource::kGraph);
  py::class_<Propagation>(module, "Propagation")
      .def_property_readonly("labels", as_array(&Propagation::labels))
      .def_readwrite("scores", &Propagation::scores)
      .def_readonly("unreached", &Propagation::unreached)
      .def_readonly("converged", &Propagation::converged)
      .def_readonly("sizes_from", &Propagation::sizes_from)
      .def_readonly("class_shares", &Propagation::class_shares)
      .def_readonly("self_training", &Propagation::self_training)
      .def_readonly("held_out", &Propagation::held_out);
  module.def("propagate_labels", [](const SparseMatrix& weights, const Array<int>& seeds,
                                    std::optional<int> rounds, const Control& control) {
    return unlocked([&] { return propagate_labels(weights, seeds.data(), {rounds, control}); });
  });
  module.def("random_walker",
             [](const py::array& values, const Array<int>& seeds, std::vector<double> spacing,
                double beta, const WalkOptions& options) {
               const Image image = image_of(values, std::move(spacing), 0);
               return unlocked([&] { return random_walker(image, seeds.data(), beta, options); });
             });
  module.def("random_walker_graph",
             [](const SparseMatrix& weights, const Array<int>& seeds, const WalkOptions& options) {
               return unlocked([&] { return random_walker(weights, seeds.data(), options); });
             });
}

}  // namespace graphopt::bindings
