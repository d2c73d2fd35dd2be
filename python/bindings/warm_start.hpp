#pragma once

#include "convert.hpp"

namespace graphopt::bindings {

/// The options, pointing to a warm start that must outlive them. None stands for no start.
template <class Options>
Options starting_from(const std::optional<SparseMatrix>& init, Options options) {
  options.init = init ? &*init : nullptr;
  return options;
}

}  // namespace graphopt::bindings
