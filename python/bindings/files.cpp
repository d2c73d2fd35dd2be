#include "convert.hpp"
#include "graphopt/files/dimacs.hpp"
#include "graphopt/files/uai.hpp"

namespace graphopt::bindings {
namespace {

template <class T>
py::bytes dimacs_text(py::ssize_t nodes, const Array<int>& tails, const Array<int>& heads,
                      const Array<T>& capacity, std::vector<int> sources, std::vector<int> sinks,
                      const Control& control) {
  if (tails.size() != heads.size() || capacity.size() != heads.size())
    throw py::value_error("the arrays of the arcs do not fit each other");
  const ArcList<T> graph{nodes, heads.size(), tails.data(), heads.data(), capacity.data()};
  const Terminals terminals{std::move(sources), std::move(sinks)};
  return unlocked([&] { return format_dimacs(graph, terminals, control); });
}

}  // namespace

void bind_files(py::module_& module) {
  module.def("parse_dimacs", [](const py::bytes& bytes, const Control& control) {
    const std::string_view text = bytes;
    return std::visit(
        [](auto problem) -> py::tuple {
          return py::make_tuple(problem.nodes, to_array(std::move(problem.tails)),
                                to_array(std::move(problem.heads)),
                                to_array(std::move(problem.capacity)), problem.terminals.sources,
                                problem.terminals.sinks);
        },
        unlocked([&] { return parse_dimacs(text, control); }));
  });
  module.def("format_dimacs", &dimacs_text<std::int64_t>);
  module.def("format_dimacs", &dimacs_text<double>);
  module.def("parse_uai", [](const py::bytes& bytes, const Control& control) {
    const std::string_view text = bytes;
    PairwiseModel model = unlocked([&] { return parse_uai(text, control); });
    return py::make_tuple(model.labels, to_array(std::move(model.unary)),
                          to_array(std::move(model.ends)), to_array(std::move(model.pairwise)));
  });
}

}  // namespace graphopt::bindings
