// Conversions that every family's bindings use. Python has already fixed dtypes and layouts.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <vector>

#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

/// Runs an action without the GIL.
template <class Action>
auto unlocked(const Action& action) {
  const py::gil_scoped_release release;
  return action();
}

/// A one-dimensional array that takes over a vector's memory.
template <class T>
py::array_t<T> to_array(std::vector<T>&& values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* data) { delete static_cast<std::vector<T>*>(data); });
  const std::vector<T>* kept = owned.release();
  return py::array_t<T>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

/// (values, indices, starts) of a compressed matrix.
inline py::tuple to_parts(const SparseMatrix& matrix) {
  return py::make_tuple(Array<double>(matrix.nonZeros(), matrix.valuePtr()),
                        Array<int>(matrix.nonZeros(), matrix.innerIndexPtr()),
                        Array<int>(matrix.outerSize() + 1, matrix.outerIndexPtr()));
}

/// A square matrix from such parts.
inline SparseMatrix from_parts(const py::handle& parts) {
  const auto [values, indices, starts] =
      parts.cast<std::tuple<Array<double>, Array<int>, Array<int>>>();
  const Eigen::Index size = starts.size() - 1;
  return Eigen::Map<const SparseMatrix>(size, size, values.size(), starts.data(), indices.data(),
                                        values.data());
}

void bind_base(py::module_& module);
void bind_flow(py::module_& module);
void bind_walk(py::module_& module);
void bind_prior(py::module_& module);
void bind_regression(py::module_& module);
void bind_precision(py::module_& module);

}  // namespace graphopt::bindings
