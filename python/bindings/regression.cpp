#include "convert.hpp"
#include "graphopt/regression/correlation.hpp"
#include "graphopt/regression/isee.hpp"

namespace graphopt::bindings {
namespace {

py::dict run_isee(const MatrixView& columns, const py::tuple& coefficients,
                  std::optional<double> threshold, int permutations, std::uint64_t seed,
                  const Control& control) {
  using namespace py::literals;
  const Regressions regressions{from_parts(coefficients)};
  IseeResult result = unlocked(
      [&] { return isee(columns, {threshold, permutations, seed, &regressions, control}); });
  return py::dict("precision"_a = to_parts(result.precision),
                  "innovated"_a = std::move(result.innovated), "threshold"_a = result.threshold,
                  "thresholds"_a = result.thresholds, "risks"_a = result.risks,
                  "converged"_a = result.converged);
}

}  // namespace

void bind_regression(py::module_& module) {
  module.def(
      "standardize",
      [](const MatrixView& data) {
        Standardized result = standardize(data);
        return std::pair(std::move(result.columns), std::move(result.deviations));
      },
      py::call_guard<Unlocked>());
  module.def(
      "regress_columns", [](const MatrixView& columns, double alpha, py::ssize_t first,
                            py::ssize_t count, bool scaled, int max_iter, const Control& control) {
        const Regressions result = unlocked([&] {
          return regress_columns(columns, alpha, first, count, {scaled, max_iter, control});
        });
        return py::make_tuple(to_parts(result.coefficients), result.n_iter, result.converged);
      });
  module.def("neighborhood_graph", [](const py::tuple& coefficients, bool both) {
    return to_parts(
        neighborhood_graph(from_parts(coefficients), both ? EdgeRule::kAnd : EdgeRule::kOr));
  });
  module.def("isee_alpha", &isee_alpha);
  module.def("isee", &run_isee);
}

}  // namespace graphopt::bindings
