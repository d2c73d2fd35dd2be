#include "cuts.hpp"
#include "graphopt/flow/random_field.hpp"
#include "options.hpp"

namespace graphopt::bindings {
namespace {

RandomField field_of(const Array<double>& unary, const Array<int>& ends,
                     const std::optional<Array<double>>& tables, const Array<double>& weights) {
  const py::ssize_t labels = unary.ndim() == 2 ? unary.shape(1) : -1, count = weights.size();
  const bool is_each = tables && tables->ndim() == 3;
  if (labels < 0 || labels > std::numeric_limits<int>::max() || ends.size() != 2 * count ||
      (tables && tables->size() != labels * labels * (is_each ? count : 1)))
    throw py::value_error("the arrays of a field do not fit each other");
  return {{unary.shape(0), count, ends.data()},
          static_cast<int>(labels),
          unary.data(),
          tables ? tables->data() : nullptr,
          is_each,
          weights.data()};
}

}  // namespace

void bind_fields(py::module_& module) {
  py::enum_<EnergyMethod>(module, "EnergyMethod")
      .value("enumeration", EnergyMethod::kEnumeration)
      .value("elimination", EnergyMethod::kElimination)
      .value("cut", EnergyMethod::kCut)
      .value("layered_cut", EnergyMethod::kLayeredCut)
      .value("roof_duality", EnergyMethod::kRoofDuality)
      .value("fusion", EnergyMethod::kFusion);
  Keywords<EnergyOptions>(module, "EnergyOptions")
      .add("tol", &EnergyOptions::tol)
      .add("time_limit", &EnergyOptions::time_limit)
      .add("seed", &EnergyOptions::seed)
      .add("control", &EnergyOptions::control);
  module.def("minimize_energy", [](const Array<double>& unary, const Array<int>& ends,
                                   const std::optional<Array<double>>& tables,
                                   const Array<double>& weights, const EnergyOptions& options) {
    const RandomField field = field_of(unary, ends, tables, weights);
    const BoundedLabelling found = unlocked([&] { return minimize_energy(field, options); });
    const auto nodes = static_cast<py::ssize_t>(found.labels.size());
    return py::make_tuple(Array<int>(nodes, found.labels.data()), found.energy, found.lower_bound,
                          Array<std::uint8_t>(nodes, found.proven.data()), found.method);
  });
  module.def("grid_pairs", [](const std::vector<std::ptrdiff_t>& shape, const Offsets& offsets) {
    return to_array(grid_pairs(Grid::with_offsets(shape, offsets)));
  });
  module.def("move_any_field",
             [](const Array<double>& unary, const Array<int>& ends,
                const std::optional<Array<double>>& tables, const Array<double>& weights, bool swap,
                const std::optional<Array<int>>& init, int max_iter, const Control& control) {
               const RandomField field = field_of(unary, ends, tables, weights);
               if (init && init->size() != field.pairs.nodes)
                 throw py::value_error("init does not fit unary");
               const MoveOptions options{swap ? Move::kSwap : Move::kExpansion,
                                         init ? init->data() : nullptr, max_iter, control};
               const Labelling found = unlocked([&] { return minimize_by_moves(field, options); });
               return py::make_tuple(
                   Array<int>(static_cast<py::ssize_t>(found.labels.size()), found.labels.data()),
                   found.energy, found.n_iter, found.converged);
             });
}

}  // namespace graphopt::bindings
