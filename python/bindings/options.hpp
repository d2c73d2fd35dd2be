// Binds a struct of options, so that Python reads its keywords, their types and their defaults.
#pragma once

#include "convert.hpp"

namespace graphopt::bindings {

/// The Python type that a keyword's value must have, or None if Python prepares it by other means.
template <class Value>
py::object kind_of(const Value* /*field*/) {
  if constexpr (std::is_arithmetic_v<Value> || std::is_enum_v<Value> ||
                std::is_same_v<Value, std::string>) {
    return py::type::of(py::cast(Value()));
  } else {
    return py::none();
  }
}

template <class Value>
py::object kind_of(const std::optional<Value>* /*field*/) {
  return kind_of(static_cast<const Value*>(nullptr));
}

template <class Options, class... Bases>
class Keywords : public py::class_<Options, Bases...> {
 public:
  Keywords(py::module_& module, const char* name) : py::class_<Options, Bases...>(module, name) {
    this->def(py::init<>());
    this->attr("kinds") = kinds_;
  }

  template <class Owner, class Value>
  Keywords& add(const char* keyword, Value Owner::* field) {
    this->def_readwrite(keyword, field);
    kinds_[keyword] = kind_of(static_cast<const Value*>(nullptr));
    return *this;
  }

  /// For a field that find(options) returns.
  template <class Value, class Find>
  void add_found(const char* keyword, Find find) {
    this->def_property(
        keyword, [find](Options& options) -> const Value& { return find(options); },
        [find](Options& options, const Value& value) { find(options) = value; });
    kinds_[keyword] = kind_of(static_cast<const Value*>(nullptr));
  }

 private:
  py::dict kinds_;
};

}  // namespace graphopt::bindings
