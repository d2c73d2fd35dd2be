#include "cuts.hpp"

#include "graphopt/flow/energy.hpp"
#include "graphopt/flow/graph_cut.hpp"
#include "graphopt/flow/grid_cut.hpp"
#include "graphopt/flow/max_flow.hpp"
#include "graphopt/flow/select_edges.hpp"
#include "images.hpp"
#include "options.hpp"

namespace graphopt::bindings {
namespace {

/// One submodule for each type of capacity, named as NumPy names the type.
template <class T>
void bind_cuts(py::module_& parent, const char* dtype) {
  py::module_ module = parent.def_submodule(dtype);
  module.def("grid_cut",
             [](const Array<T>& source, const Array<T>& sink, const std::vector<Array<T>>& edges,
                const std::vector<Array<T>>& reverse, const Offsets& offsets, FlowSolver solver,
                const Control& control) {
               const Grid grid = grid_with(source, 0, offsets);
               const GridCapacities<T> capacities{source.data(), sink.data(), data_of(edges),
                                                  data_of(reverse)};
               Cut<T> cut = unlocked([&] { return grid_cut(grid, capacities, control, solver); });
               return cut_as_tuple(cut, py::none());
             });
  module.def(
      "grid_cuts", [](const Array<T>& source, const Array<T>& sink,
                      const std::vector<Array<T>>& edges, const std::vector<Array<T>>& reverse,
                      const Offsets& offsets, FlowSolver solver, const Control& control) {
        const Grid grid =
            Grid::with_offsets({source.shape() + 1, source.shape() + source.ndim()}, offsets);
        const GridCapacities<T> capacities{source.data(), sink.data(), data_of(edges),
                                           data_of(reverse)};
        const py::ssize_t count = source.shape(0);
        CutBatch<T> batch =
            unlocked([&] { return grid_cuts(grid, count, capacities, control, solver); });
        py::list flows;
        for (const FlowTotal<T> flow : batch.flows) flows.append(to_number(flow));
        return py::make_tuple(flows, to_array(std::move(batch.source_side)));
      });
  // The arcs have their tails, or else their rows' starts.
  module.def(
      "max_flow", [](py::ssize_t nodes, const std::optional<Array<int>>& tails,
                     const std::optional<Array<int>>& starts, const Array<int>& heads,
                     const Array<T>& capacity, std::vector<int> sources, std::vector<int> sinks,
                     bool with_flows, FlowSolver solver, const Control& control) {
        const ArcList<T> graph{nodes,        heads.size(),    data_of(tails),
                               heads.data(), capacity.data(), data_of(starts)};
        std::vector<EdgeFlow<T>> flows;
        std::vector<int> crossing;
        Cut<T> cut = unlocked([&] {
          Cut<T> found = max_flow(graph, {std::move(sources), std::move(sinks)}, control,
                                  with_flows ? &flows : nullptr, solver);
          crossing = cut_arcs(graph, found);
          return found;
        });
        return cut_as_tuple(
            cut, py::make_tuple(to_array(std::move(flows)), arcs_as_arrays(graph, crossing)));
      });
  if constexpr (sizeof(T) == 8) {
    module.def("minimize_binary",
               [](const Array<T>& unary, const Array<int>& pairs, const Array<T>& pairwise,
                  FlowSolver solver, const Control& control) {
                 const PairList list{unary.size() / 2, pairs.size() / 2, pairs.data()};
                 auto best = unlocked([&] {
                   return minimize_binary(list, unary.data(), pairwise.data(), control, solver);
                 });
                 return py::make_tuple(to_array(std::move(best.labels)), to_number(best.energy));
               });
  }
}

py::tuple to_tuple(Labelling& result) {
  return py::make_tuple(to_array(std::move(result.labels)), result.energy, result.n_iter,
                        result.converged);
}

py::tuple make_moves(const Array<double>& unary, const std::optional<Array<double>>& pairwise,
                     const std::optional<Array<int>>& pairs,
                     const std::vector<Array<double>>& weights, const Offsets& offsets,
                     const std::vector<std::pair<std::vector<int>, double>>& usage_costs, bool swap,
                     const std::optional<Array<int>>& init, int max_iter, FlowSolver solver,
                     const Control& control) {
  const LabelCosts costs{static_cast<int>(unary.shape(unary.ndim() - 1)), unary.data(),
                         data_of(pairwise)};
  MoveOptions options{swap ? Move::kSwap : Move::kExpansion, data_of(init), max_iter, control,
                      solver};
  for (const auto& [labels, cost] : usage_costs) options.usage_costs.push_back({labels, cost});
  Labelling result = unlocked([&] {
    if (pairs) {
      const PairList list{unary.shape(0), pairs->size() / 2, pairs->data()};
      return minimize_by_moves(list, weights[0].data(), costs, options);
    }
    const Grid grid = grid_with(unary, 1, offsets);
    return minimize_by_moves(grid, data_of(weights), costs, options);
  });
  return to_tuple(result);
}

py::tuple segment(const py::array& values, const Array<int>& seeds, std::vector<double> spacing,
                  int neighbours, double beta, double region_weight, int max_iter,
                  FlowSolver solver, const Control& control) {
  const Image image = image_of(values, std::move(spacing), neighbours);
  Segmentation result = unlocked([&] {
    return graph_cut(image, seeds.data(), {beta, region_weight, max_iter, control, solver});
  });
  return py::make_tuple(to_tuple(result), result.beta, result.unreached);
}

py::array to_ends(const std::vector<NodePair>& edges) {
  return Array<int>({static_cast<py::ssize_t>(edges.size()), py::ssize_t{2}},
                    edges.empty() ? nullptr : edges[0].data());
}

std::vector<Coupling> couplings_of(const Array<int>& ends, const Array<double>& penalties) {
  std::vector<Coupling> couplings;
  for (py::ssize_t k = 0; k < penalties.size(); ++k) {
    const int* row = ends.data(k);
    couplings.push_back({{row[0], row[1]}, {row[2], row[3]}, penalties.at(k)});
  }
  return couplings;
}

py::array select_by_threshold(const MatrixView& scores, const MatrixView& threshold, bool absolute,
                              const Array<int>& ends, const Array<double>& penalties,
                              FlowSolver solver, const Control& control) {
  const SelectionOptions options{absolute, couplings_of(ends, penalties), control, solver};
  return to_ends(unlocked([&] { return select_edges(scores, threshold, options); }));
}

}  // namespace

void bind_flow(py::module_& module) {
  py::enum_<FlowSolver>(module, "FlowSolver")
      .value("auto", FlowSolver::kAuto)
      .value("boykov_kolmogorov", FlowSolver::kBoykovKolmogorov)
      .value("pseudoflow", FlowSolver::kPseudoflow);
  bind_cuts<std::int32_t>(module, "int32");
  bind_cuts<std::int64_t>(module, "int64");
  bind_cuts<float>(module, "float32");
  bind_cuts<double>(module, "float64");
  bind_flow_networks(module);
  bind_plain_cuts(module);
  Keywords<MoveOptions>(module, "MoveOptions").add("max_iter", &MoveOptions::max_iter);
  module.def("minimize_by_moves", &make_moves);
  module.def("graph_cut", &segment);
  module.def("select_edges", &select_by_threshold);
  module.def("edge_thresholds", [](const MatrixView& scores, bool absolute, const Array<int>& ends,
                                   const Array<double>& penalties, const Control& control) {
    const SelectionOptions options{absolute, couplings_of(ends, penalties), control};
    return unlocked([&] { return edge_thresholds(scores, options); });
  });
  module.def("select_best_edges", [](const MatrixView& scores, py::ssize_t count, bool absolute) {
    return to_ends(unlocked([&] { return select_best_edges(scores, count, absolute); }));
  });
}

}  // namespace graphopt::bindings
