// The solvers of one component. Adding one is a file, a line here and a line in solvers.cpp.
#pragma once

#include <string>

#include "precision/task.hpp"

namespace graphopt::detail {

Solution solve_automatically(const Task& task);
Solution solve_by_glasso(const Task& task);

/// Only for a pair of variables, or a component without a penalty.
Solution solve_in_closed_form(const Task& task);

struct Solver {
  const char* name;
  Solution (*solve)(const Task&);
  double dense_copies;  ///< of a component, in double precision, that it is sure to need
};

/// Throws InvalidInput, with the choices, for an unknown name.
const Solver& solver_named(const std::string& name);

}  // namespace graphopt::detail
