// Conversions that every family's bindings use. Python has already fixed dtypes and layouts.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <vector>

#include "gil.hpp"
#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"
#include "graphopt/base/stop_reason.hpp"

/// A StopReason reaches Python as its name.
template <>
struct pybind11::detail::type_caster<graphopt::StopReason> {
  PYBIND11_TYPE_CASTER(graphopt::StopReason, const_name("str"));

  static handle cast(graphopt::StopReason reason, return_value_policy /*policy*/,
                     handle /*owner*/) {
    constexpr const char* kNames[] = {"converged", "max_iter", "stalled", "rounding"};
    return str(kNames[static_cast<int>(reason)]).release();
  }
};

namespace graphopt::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

/// A one-dimensional array that takes over a vector's memory.
template <class T>
py::array_t<T> to_array(std::vector<T>&& values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* data) { delete static_cast<std::vector<T>*>(data); });
  const std::vector<T>* kept = owned.release();
  return py::array_t<T>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

/// NumPy's own copy would release the GIL.
template <class T>
Array<T> copy_of(const T* values, py::ssize_t count) {
  Array<T> array(count);
  std::copy_n(values, count, array.mutable_data());
  return array;
}

/// (values, indices, starts) of a compressed matrix.
inline py::tuple to_parts(const SparseMatrix& matrix) {
  return py::make_tuple(copy_of(matrix.valuePtr(), matrix.nonZeros()),
                        copy_of(matrix.innerIndexPtr(), matrix.nonZeros()),
                        copy_of(matrix.outerIndexPtr(), matrix.outerSize() + 1));
}

/// A square matrix from such parts.
inline SparseMatrix from_parts(const py::handle& parts) {
  const auto [values, indices, starts] =
      parts.cast<std::tuple<Array<double>, Array<int>, Array<int>>>();
  const Eigen::Index size = starts.size() - 1;
  SparseMatrix matrix(size, size);
  matrix.resizeNonZeros(values.size());
  std::copy_n(starts.data(), starts.size(), matrix.outerIndexPtr());
  std::copy_n(indices.data(), indices.size(), matrix.innerIndexPtr());
  std::copy_n(values.data(), values.size(), matrix.valuePtr());
  return matrix;
}

void bind_base(py::module_& module);
void bind_flow(py::module_& module);
void bind_walk(py::module_& module);
void bind_segment(py::module_& module);
void bind_prior(py::module_& module);
void bind_regression(py::module_& module);
void bind_precision(py::module_& module);
void bind_statistics(py::module_& module);
void bind_two_penalties(py::module_& module);

}  // namespace graphopt::bindings
