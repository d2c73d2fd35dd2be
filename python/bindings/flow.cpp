#include "graphopt/flow/energy.hpp"
#include "graphopt/flow/flow_network.hpp"
#include "graphopt/flow/graph_cut.hpp"
#include "graphopt/flow/grid_cut.hpp"
#include "graphopt/flow/max_flow.hpp"
#include "graphopt/flow/select_edges.hpp"
#include "images.hpp"

namespace graphopt::bindings {
namespace {

using Offsets = std::vector<std::vector<std::ptrdiff_t>>;

Grid grid_with(const py::array& array, int trailing_axes, const Offsets& offsets) {
  return Grid::with_offsets({array.shape(), array.shape() + array.ndim() - trailing_axes}, offsets);
}

template <class Total>
py::object to_number(Total total) {
  if constexpr (std::is_same_v<Total, Int128>) {
    const py::int_ high(static_cast<std::int64_t>(total >> 64));
    return (high << py::int_(64)) + py::int_(static_cast<std::uint64_t>(total));
  } else {
    return py::cast(total);
  }
}

template <class T>
const T* data_of(const std::optional<Array<T>>& array) {
  return array ? array->data() : nullptr;
}

template <class T>
std::vector<const T*> data_of(const std::vector<Array<T>>& arrays) {
  std::vector<const T*> pointers;
  pointers.reserve(arrays.size());
  for (const Array<T>& array : arrays) pointers.push_back(array.data());
  return pointers;
}

template <class T>
py::tuple to_tuple(Cut<T>& cut, const py::object& flows) {
  return py::make_tuple(to_number(cut.flow), to_array(std::move(cut.source_side)), flows);
}

template <class T>
void bind_network(py::module_& module) {
  using Network = FlowNetwork<T>;
  using Values = std::optional<Array<T>>;
  using Indices = std::optional<Array<int>>;
  py::class_<Network>(module, "FlowNetwork")
      .def(py::init<>())
      .def("copy", [](const Network& network) { return network; })
      .def("capacities",
           [](const Network& network) {
             auto [tails, heads, capacity, reverse, source, sink] = network.capacities();
             return py::make_tuple(to_array(std::move(tails)), to_array(std::move(heads)),
                                   to_array(std::move(capacity)), to_array(std::move(reverse)),
                                   to_array(std::move(source)), to_array(std::move(sink)));
           })
      .def("nodes", &Network::nodes)
      .def("edges", &Network::edges)
      .def("add_nodes", &Network::add_nodes)
      .def("add_edges",
           [](Network& network, const Array<int>& tails, const Array<int>& heads,
              const Array<T>& capacity, const Values& reverse) {
             return network.add_edges(tails.size(), tails.data(), heads.data(), capacity.data(),
                                      data_of(reverse));
           })
      .def("set_edges",
           [](Network& network, py::ssize_t count, const Indices& edges, const Values& capacity,
              const Values& reverse) {
             network.set_edges(count, data_of(edges), data_of(capacity), data_of(reverse));
           })
      .def("set_terminals",
           [](Network& network, py::ssize_t count, const Indices& nodes, const Values& source,
              const Values& sink) {
             network.set_terminals(count, data_of(nodes), data_of(source), data_of(sink));
           })
      .def("solve", [](Network& network, bool with_flows, FlowSolver solver,
                       const Control& control) {
        NetworkFlows<T> flows;
        Cut<T> cut =
            unlocked([&] { return network.solve(control, with_flows ? &flows : nullptr, solver); });
        return to_tuple(
            cut, py::make_tuple(to_array(std::move(flows.edges)), to_array(std::move(flows.source)),
                                to_array(std::move(flows.sink))));
      });
}

/// One submodule for each type of capacity, named as NumPy names the type.
template <class T>
void bind_cuts(py::module_& parent, const char* dtype) {
  py::module_ module = parent.def_submodule(dtype);
  bind_network<T>(module);
  module.def("grid_cut",
             [](const Array<T>& source, const Array<T>& sink, const std::vector<Array<T>>& edges,
                const std::vector<Array<T>>& reverse, const Offsets& offsets, FlowSolver solver,
                const Control& control) {
               const Grid grid = grid_with(source, 0, offsets);
               const GridCapacities<T> capacities{source.data(), sink.data(), data_of(edges),
                                                  data_of(reverse)};
               Cut<T> cut = unlocked([&] { return grid_cut(grid, capacities, control, solver); });
               return to_tuple(cut, py::none());
             });
  module.def("max_flow", [](py::ssize_t nodes, const Array<int>& tails, const Array<int>& heads,
                            const Array<T>& capacity, int source, int sink, bool with_flows,
                            FlowSolver solver, const Control& control) {
    const ArcList<T> graph{nodes, tails.size(), tails.data(), heads.data(), capacity.data()};
    std::vector<EdgeFlow<T>> flows;
    std::vector<int> crossing;
    Cut<T> cut = unlocked([&] {
      Cut<T> found = max_flow(graph, source, sink, control, with_flows ? &flows : nullptr, solver);
      crossing = cut_arcs(graph, found);
      return found;
    });
    return to_tuple(cut, py::make_tuple(to_array(std::move(flows)), to_array(std::move(crossing))));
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

py::tuple segment(const Array<double>& values, const Array<int>& seeds, std::vector<double> spacing,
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

py::array select_by_threshold(const MatrixView& scores, const MatrixView& threshold, bool absolute,
                              const Array<int>& ends, const Array<double>& prices,
                              FlowSolver solver, const Control& control) {
  SelectionOptions options{absolute, {}, control, solver};
  for (py::ssize_t k = 0; k < prices.size(); ++k) {
    const int* row = ends.data(k);
    options.couplings.push_back({{row[0], row[1]}, {row[2], row[3]}, prices.at(k)});
  }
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
  module.def("minimize_by_moves", &make_moves);
  module.def("graph_cut", &segment);
  module.def("select_edges", &select_by_threshold);
  module.def("select_best_edges", [](const MatrixView& scores, py::ssize_t count, bool absolute) {
    return to_ends(unlocked([&] { return select_best_edges(scores, count, absolute); }));
  });
}

}  // namespace graphopt::bindings
