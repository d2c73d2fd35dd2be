// Small cuts of plain arrays, in one step. Each function returns None if it declines.
#include <cstring>

#include "cuts.hpp"
#include "graphopt/flow/grid_cut.hpp"
#include "plain.hpp"

namespace graphopt::bindings {
namespace {

/// Up to this many nodes or arcs, a cut takes no threads and is over too soon to be interrupted.
constexpr py::ssize_t kMostPlainItems = 8192;

/// Below this many, releasing the GIL would cost more than other threads could gain.
constexpr py::ssize_t kLeastToUnlock = 256;

template <class Solve>
auto solve_plainly(py::ssize_t items, const Solve& solve) {
  const Control control{1, {}, {}};
  return items < kLeastToUnlock ? solve(control) : unlocked([&] { return solve(control); });
}

py::array side_as_array(const std::vector<std::uint8_t>& side, std::vector<py::ssize_t> shape) {
  py::array_t<bool> array(std::move(shape));
  std::memcpy(array.mutable_data(), side.data(), side.size());
  return array;
}

/// Appends an array of this shape, whatever its strides, or one number as often.
template <class T>
bool append_values(py::handle given, const Grid::Triple& shape, int axes, std::vector<T>& values) {
  const std::size_t first = values.size();
  T number{};
  const bool is_array = is_plain_array<T>(given);
  if (!is_array && !read_plain(given, number)) return false;
  values.resize(first + shape[0] * shape[1] * shape[2], number);
  if (!is_array) return true;
  const auto array = py::reinterpret_borrow<py::array>(given);
  if (array.ndim() != axes || !std::equal(shape.end() - axes, shape.end(), array.shape()))
    return false;
  Grid::Triple strides{};
  std::copy_backward(array.strides(), array.strides() + axes, strides.end());
  T* out = values.data() + first;
  for (py::ssize_t z = 0; z < shape[0]; ++z) {
    for (py::ssize_t y = 0; y < shape[1]; ++y) {
      const char* row = static_cast<const char*>(array.data()) + z * strides[0] + y * strides[1];
      for (py::ssize_t x = 0; x < shape[2]; ++x)
        std::memcpy(out++, row + x * strides[2], sizeof(T));
    }
  }
  return true;
}

/// The length of a plain list or tuple, or -1.
py::ssize_t count_families(py::handle given) {
  const bool is_list = PyTuple_CheckExact(given.ptr()) || PyList_CheckExact(given.ptr());
  return is_list ? PySequence_Fast_GET_SIZE(given.ptr()) : -1;
}

/// `values` must have room, so that the views stay valid.
template <class T>
bool append_families(py::handle given, const Grid& grid, std::vector<T>& values,
                     ArrayViews<T>& views) {
  const py::ssize_t count = count_families(given);
  if (count >= 0 ? count != grid.families() : is_plain_array<T>(given)) return false;
  views.resize(grid.families());
  for (int k = 0; k < grid.families(); ++k) {
    views[k] = values.data() + values.size();
    const py::handle family = count < 0 ? given : PySequence_Fast_GET_ITEM(given.ptr(), k);
    if (!append_values(family, grid.family_shape(k), grid.axes(), values)) return false;
  }
  return true;
}

py::object plain_grid_cut(py::handle source, py::handle sink, py::handle edges,
                          py::handle reverse) {
  return with_capacity_type(source, [&](auto type) -> py::object {
    using T = decltype(type);
    const auto array = py::reinterpret_borrow<py::array>(source);
    const py::ssize_t axes = array.ndim(), families = count_families(edges);
    if (axes < 1 || axes > 3 || array.size() < 2 || array.size() > kMostPlainItems)
      return py::none();
    const bool has_diagonals = families == (axes == 2 ? 4 : 13) && axes > 1;
    std::vector<py::ssize_t> shape(array.shape(), array.shape() + axes);
    const Grid grid(shape, has_diagonals ? 2 * static_cast<int>(families) : 0);
    std::vector<T> values;
    values.reserve(grid.size() * (2 + 2 * grid.families()));
    GridCapacities<T> capacities{values.data(), values.data() + grid.size()};
    if (!(append_values(source, grid.shape(), grid.axes(), values) &&
          append_values(sink, grid.shape(), grid.axes(), values) &&
          append_families(edges, grid, values, capacities.edges) &&
          (reverse.is_none() || append_families(reverse, grid, values, capacities.reverse))))
      return py::none();
    const Cut<T> cut = solve_plainly(
        grid.size(), [&](const Control& control) { return grid_cut(grid, capacities, control); });
    return py::make_tuple(to_number(cut.flow), side_as_array(cut.source_side, std::move(shape)));
  });
}

template <class T>
py::object solve_rows(const std::vector<int>& starts, const std::vector<int>& heads,
                      const std::vector<T>& values, py::handle source, py::handle sink) {
  int from = 0, to = 0;
  if (!read_plain(source, from) || !read_plain(sink, to)) return py::none();
  const ArcList<T> graph{static_cast<py::ssize_t>(starts.size()) - 1,
                         static_cast<py::ssize_t>(heads.size()),
                         nullptr,
                         heads.data(),
                         values.data(),
                         starts.data()};
  const Cut<T> cut = solve_plainly(
      graph.arcs, [&](const Control& control) { return max_flow(graph, from, to, control); });
  return py::make_tuple(to_number(cut.flow), side_as_array(cut.source_side, {graph.nodes}),
                        py::none(), py::none(), arcs_as_arrays(graph, cut_arcs(graph, cut)));
}

template <class T>
bool read_vector(py::handle given, std::vector<T>& values) {
  if (!is_plain_array<T>(given)) return false;
  const py::ssize_t size = py::reinterpret_borrow<py::array>(given).size();
  return size <= kMostPlainItems && append_values(given, {1, 1, size}, 1, values);
}

bool read_indices(py::handle given, std::vector<int>& indices) {
  if (read_vector(given, indices)) return true;
  std::vector<std::int64_t> wide;
  if (!read_vector(given, wide)) return false;
  indices.assign(wide.begin(), wide.end());
  return std::equal(wide.begin(), wide.end(), indices.begin());
}

/// Of a square matrix in compressed rows.
py::object plain_sparse_flow(py::handle given_starts, py::handle given_heads,
                             py::handle given_values, py::handle source, py::handle sink) {
  return with_capacity_type(given_values, [&](auto type) -> py::object {
    std::vector<int> starts, heads;
    std::vector<decltype(type)> values;
    if (!(read_vector(given_values, values) && read_indices(given_heads, heads) &&
          read_indices(given_starts, starts) && values.size() == heads.size() && !starts.empty() &&
          starts.back() == static_cast<int>(heads.size())))
      return py::none();
    return solve_rows(starts, heads, values, source, sink);
  });
}

py::object plain_dense_flow(py::handle matrix, py::handle source, py::handle sink) {
  return with_capacity_type(matrix, [&](auto type) -> py::object {
    const auto array = py::reinterpret_borrow<py::array>(matrix);
    std::vector<decltype(type)> values;
    if (array.ndim() != 2 || array.size() > kMostPlainItems) return py::none();
    const auto nodes = static_cast<int>(array.shape(0));
    if (!append_values(matrix, {1, nodes, nodes}, 2, values)) return py::none();
    std::vector<int> starts(nodes + 1), heads(values.size());
    int arcs = 0;
    for (int i = 0; i < nodes; starts[++i] = arcs) {
      for (int j = 0; j < nodes; ++j) {
        heads[arcs] = j;
        values[arcs] = values[i * nodes + j];
        arcs += values[arcs] != 0 ? 1 : 0;
      }
    }
    heads.resize(arcs);
    return solve_rows(starts, heads, values, source, sink);
  });
}

}  // namespace

void bind_plain_cuts(py::module_& module) {
  module.def("plain_grid_cut", &plain_grid_cut);
  module.def("plain_sparse_flow", &plain_sparse_flow);
  module.def("plain_dense_flow", &plain_dense_flow);
}

}  // namespace graphopt::bindings
