#include "graphopt/walk/random_walker.hpp"
#include "images.hpp"

namespace graphopt::bindings {
namespace {

WalkOptions walk_options(const py::dict& settings) {
  return {settings["tol"].cast<double>(),
          settings["max_iter"].cast<int>(),
          settings["certify"].cast<bool>(),
          settings["probabilities"].cast<bool>(),
          static_cast<WalkSolver>(settings["solver"].cast<int>()),
          settings["control"].cast<Control>()};
}

py::dict to_fields(Walk&& walk) {
  using namespace py::literals;
  return py::dict("labels"_a = to_array(std::move(walk.labels)),
                  "probabilities"_a = py::cast(std::move(walk.probabilities)),
                  "unreached"_a = walk.unreached, "converged"_a = walk.converged,
                  "n_iter"_a = walk.n_iter, "error_bound"_a = walk.error_bound,
                  "stop_reason"_a = walk.stop_reason, "solver"_a = static_cast<int>(walk.solver));
}

}  // namespace

void bind_walk(py::module_& module) {
  module.def("random_walker", [](const Array<double>& values, const Array<int>& seeds,
                                 std::vector<double> spacing, double beta,
                                 const py::dict& settings) {
    const Image image = image_of(values, std::move(spacing), 0);
    const WalkOptions options = walk_options(settings);
    return to_fields(unlocked([&] { return random_walker(image, seeds.data(), beta, options); }));
  });
  module.def("random_walker_graph", [](const py::tuple& parts, const Array<int>& seeds,
                                       const py::dict& settings) {
    const SparseMatrix weights = from_parts(parts);
    const WalkOptions options = walk_options(settings);
    return to_fields(unlocked([&] { return random_walker(weights, seeds.data(), options); }));
  });
}

}  // namespace graphopt::bindings
