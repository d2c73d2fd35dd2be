// What the bindings of minimum cuts share.
#pragma once

#include "convert.hpp"
#include "graphopt/base/grid.hpp"
#include "graphopt/flow/max_flow.hpp"

namespace graphopt::bindings {

using Offsets = std::vector<std::vector<std::ptrdiff_t>>;

inline Grid grid_with(const py::array& array, int trailing_axes, const Offsets& offsets) {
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
ArrayViews<T> data_of(const std::vector<Array<T>>& arrays) {
  ArrayViews<T> pointers;
  pointers.reserve(arrays.size());
  for (const Array<T>& array : arrays) pointers.push_back(array.data());
  return pointers;
}

template <class T>
py::tuple cut_as_tuple(Cut<T>& cut, const py::object& flows) {
  return py::make_tuple(to_number(cut.flow), to_array(std::move(cut.source_side)), flows);
}

/// The tails, heads and capacities of these arcs, which must be in increasing order.
template <class T>
py::tuple arcs_as_arrays(const ArcList<T>& graph, const std::vector<int>& arcs) {
  const auto count = static_cast<py::ssize_t>(arcs.size());
  Array<int> tails(count), heads(count);
  Array<T> capacities(count);
  int *tail = tails.mutable_data(), *head = heads.mutable_data(), row = 0;
  T* capacity = capacities.mutable_data();
  for (const int arc : arcs) {
    while (graph.starts != nullptr && graph.starts[row + 1] <= arc) ++row;
    *tail++ = graph.starts != nullptr ? row : graph.tails[arc];
    *head++ = graph.heads[arc];
    *capacity++ = graph.capacity[arc];
  }
  return py::make_tuple(tails, heads, capacities);
}

void bind_flow_networks(py::module_& module);
void bind_plain_cuts(py::module_& module);

}  // namespace graphopt::bindings
