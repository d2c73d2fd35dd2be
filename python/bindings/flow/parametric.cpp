#include "cuts.hpp"
#include "graphopt/flow/parametric_cut.hpp"
#include "graphopt/flow/total_variation.hpp"

namespace graphopt::bindings {
namespace {

/// The source, the sink, and the slope of each.
using TerminalArrays = std::array<Array<double>, 4>;
using Bounds = std::pair<double, double>;

ParametricTerminals terminals_of(const TerminalArrays& arrays) {
  return {arrays[0].data(), arrays[1].data(), arrays[2].data(), arrays[3].data()};
}

py::tuple to_tuple(ParametricCut cut) {
  return py::make_tuple(cut.grows, to_array(std::move(cut.thresholds)),
                        to_array(std::move(cut.breakpoints)), to_array(std::move(cut.intercepts)),
                        to_array(std::move(cut.slopes)));
}

py::tuple to_tuple(Denoised found) {
  return py::make_tuple(to_array(std::move(found.values)), found.objective, found.gap);
}

}  // namespace

void bind_parametric(py::module_& module) {
  module.def("parametric_grid_cut",
             [](const TerminalArrays& terminals, const std::vector<Array<double>>& edges,
                const std::vector<Array<double>>& reverse, const Offsets& offsets, Bounds bounds,
                const Control& control) {
               const Grid grid = grid_with(terminals[0], 0, offsets);
               return to_tuple(unlocked([&] {
                 return parametric_cut(grid, terminals_of(terminals), data_of(edges),
                                       data_of(reverse), {bounds.first, bounds.second, control});
               }));
             });
  module.def("parametric_graph_cut",
             [](const TerminalArrays& terminals, const std::optional<Array<int>>& tails,
                const std::optional<Array<int>>& starts, const Array<int>& heads,
                const Array<double>& capacity, Bounds bounds, const Control& control) {
               const ArcList<double> graph{terminals[0].size(), heads.size(),    data_of(tails),
                                           heads.data(),        capacity.data(), data_of(starts)};
               return to_tuple(unlocked([&] {
                 return parametric_cut(graph, terminals_of(terminals),
                                       {bounds.first, bounds.second, control});
               }));
             });
  module.def("total_variation",
             [](const Array<double>& values, const std::optional<Array<double>>& data_weights,
                const std::optional<Array<int>>& pairs, const std::vector<Array<double>>& weights,
                const Offsets& offsets, const Control& control) {
               const Signal signal{values.data(), data_of(data_weights)};
               return to_tuple(unlocked([&] {
                 if (!pairs)
                   return total_variation(grid_with(values, 0, offsets), data_of(weights), signal,
                                          control);
                 return total_variation(PairList{values.size(), pairs->size() / 2, pairs->data()},
                                        weights[0].data(), signal, control);
               }));
             });
}

}  // namespace graphopt::bindings
