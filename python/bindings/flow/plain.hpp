// Reading plain numbers and arrays, for calls so small that Python's checks would take most of
// their time. Whatever is not plainly right is declined, and then takes the usual route.
#pragma once

#include <cmath>

#include "convert.hpp"

namespace graphopt::bindings {

/// An int or a float, of Python's or NumPy's, that T holds exactly. An integer T takes no float.
template <class T>
bool read_plain(py::handle given, T& value) {
  PyObject* object = given.ptr();
  if (PyFloat_Check(object)) {
    if constexpr (std::is_floating_point_v<T>) {
      const double number = PyFloat_AS_DOUBLE(object);
      value = static_cast<T>(number);
      return value == number;
    }
    return false;
  }
  if (!PyLong_CheckExact(object)) {
    const std::string_view type = Py_TYPE(object)->tp_name;
    if (type == "numpy.float32") return read_plain(py::float_(PyFloat_AsDouble(object)), value);
    if (type != "numpy.int64" && type != "numpy.int32") return false;
  }
  int overflows = 0;
  const long long number = PyLong_AsLongLongAndOverflow(object, &overflows);
  constexpr int kDigits = std::min(std::numeric_limits<T>::digits, 62);
  value = static_cast<T>(number);
  return overflows == 0 && number >= 0 && number < (1LL << kDigits);
}

/// Exactly an ndarray, so neither masked nor labelled, that holds T.
template <class T>
bool is_plain_array(py::handle given) {
  static const py::handle dtype = py::dtype::of<T>().release();
  const auto& numpy = py::detail::npy_api::get();
  if (Py_TYPE(given.ptr()) != numpy.PyArray_Type_) return false;
  PyObject* own = py::detail::array_proxy(given.ptr())->descr;
  return own == dtype.ptr() || numpy.PyArray_EquivTypes_(own, dtype.ptr());
}

/// Returns action(T{}) for the type of capacity that a plain array holds, or None.
template <class Action>
py::object with_capacity_type(py::handle array, const Action& action) {
  if (is_plain_array<double>(array)) return action(double{});
  if (is_plain_array<std::int64_t>(array)) return action(std::int64_t{});
  if (is_plain_array<std::int32_t>(array)) return action(std::int32_t{});
  if (is_plain_array<float>(array)) return action(float{});
  return py::none();
}

}  // namespace graphopt::bindings
