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

/// (objective, gap, seconds) of each iteration.
template <class Step>
py::list to_rows(const std::vector<Step>& history) {
  py::list rows;
  for (const Step& step : history)
    rows.append(py::make_tuple(step.objective, step.gap, step.seconds));
  return rows;
}

/// A property that shows a vector as an array, without a copy.
template <class Owner, class T>
auto as_array(std::vector<T> Owner::* member) {
  return [member](const py::object& self) {
    const std::vector<T>& values = self.cast<const Owner&>().*member;
    return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data(), self);
  };
}

using Table = py::array_t<double, py::array::f_style>;

inline MatrixView view_of(const Table& table) {
  return Eigen::Map<const Matrix>(table.data(), table.shape(0), table.shape(1));
}

void bind_base(py::module_& module);
void bind_flow(py::module_& module);
void bind_fields(py::module_& module);
void bind_parametric(py::module_& module);
void bind_files(py::module_& module);
void bind_walk(py::module_& module);
void bind_segment(py::module_& module);
void bind_precision(py::module_& module);
void bind_prior(py::module_& module);
void bind_two_penalties(py::module_& module);
void bind_data(py::module_& module);
void bind_learn(py::module_& module);
void bind_inference(py::module_& module);
void bind_lagged(py::module_& module);

}  // namespace graphopt::bindings

/// A square sparse matrix is (values, indices, starts), and one without rows is None.
template <>
struct pybind11::detail::type_caster<graphopt::SparseMatrix> {
  PYBIND11_TYPE_CASTER(graphopt::SparseMatrix, const_name("tuple | typing.Any"));

  bool load(handle parts, bool /*convert*/) {
    using graphopt::bindings::Array;
    if (parts.is_none()) return true;
    const auto [values, indices, starts] =
        parts.cast<std::tuple<Array<double>, Array<int>, Array<int>>>();
    value.resize(starts.size() - 1, starts.size() - 1);
    value.resizeNonZeros(values.size());
    std::copy_n(starts.data(), starts.size(), value.outerIndexPtr());
    std::copy_n(indices.data(), indices.size(), value.innerIndexPtr());
    std::copy_n(values.data(), values.size(), value.valuePtr());
    return true;
  }

  static handle cast(const graphopt::SparseMatrix& matrix, return_value_policy /*policy*/,
                     handle /*owner*/) {
    using graphopt::bindings::copy_of;
    if (matrix.rows() == 0) return none().release();
    return pybind11::make_tuple(copy_of(matrix.valuePtr(), matrix.nonZeros()),
                                copy_of(matrix.innerIndexPtr(), matrix.nonZeros()),
                                copy_of(matrix.outerIndexPtr(), matrix.outerSize() + 1))
        .release();
  }
};
