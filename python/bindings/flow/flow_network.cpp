#include "graphopt/flow/flow_network.hpp"

#include "cuts.hpp"
#include "plain.hpp"

namespace graphopt::bindings {
namespace {

/// Python locks it for every call but the single edits, which hold the GIL from start to end, and
/// decline while it is being solved.
template <class T>
struct GuardedNetwork : FlowNetwork<T> {
  bool is_being_solved = false;
};

/// An argument that is a plain number, or None.
template <class T>
struct OneValue {
  explicit OneValue(py::handle given)
      : is_given(!given.is_none()), is_plain(!is_given || read_plain(given, value)) {}
  const T* data() const { return is_given ? &value : nullptr; }

  T value{};
  bool is_given, is_plain;
};

/// The edge's number, or -1 if it declines.
template <class T>
int add_one_edge(GuardedNetwork<T>& network, py::handle tail, py::handle head, py::handle capacity,
                 py::handle reverse) {
  int from = 0, to = 0;
  T ahead{};
  const OneValue<T> back(reverse);
  if (network.is_being_solved || !back.is_plain || !read_plain(tail, from) ||
      !read_plain(head, to) || !read_plain(capacity, ahead))
    return -1;
  return network.add_edges(1, &from, &to, &ahead, back.data());
}

template <class T, auto Set>
bool set_one(GuardedNetwork<T>& network, py::handle item, py::handle first, py::handle second) {
  int index = 0;
  const OneValue<T> a(first), b(second);
  if (network.is_being_solved || !a.is_plain || !b.is_plain || !read_plain(item, index))
    return false;
  (network.*Set)(1, &index, a.data(), b.data());
  return true;
}

template <class T>
py::tuple solve_network(GuardedNetwork<T>& network, bool with_flows, FlowSolver solver,
                        const Control& control) {
  struct Guard {
    ~Guard() { flag = false; }
    bool& flag;
  } const guard{network.is_being_solved = true};
  NetworkFlows<T> flows;
  Cut<T> cut =
      unlocked([&] { return network.solve(control, with_flows ? &flows : nullptr, solver); });
  if (!with_flows) return cut_as_tuple(cut, py::none());
  return cut_as_tuple(
      cut, py::make_tuple(to_array(std::move(flows.edges)), to_array(std::move(flows.source)),
                          to_array(std::move(flows.sink))));
}

template <class T>
void bind_network(const py::handle& module) {
  using Network = GuardedNetwork<T>;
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
      .def("add_one_node",
           [](Network& network) { return network.is_being_solved ? -1 : network.add_nodes(1); })
      .def("add_one_edge", &add_one_edge<T>)
      .def("set_one_edge", &set_one<T, &FlowNetwork<T>::set_edges>)
      .def("set_one_node", &set_one<T, &FlowNetwork<T>::set_terminals>)
      .def("solve", &solve_network<T>);
}

}  // namespace

void bind_flow_networks(py::module_& module) {
  bind_network<std::int32_t>(module.attr("int32"));
  bind_network<std::int64_t>(module.attr("int64"));
  bind_network<float>(module.attr("float32"));
  bind_network<double>(module.attr("float64"));
}

}  // namespace graphopt::bindings
