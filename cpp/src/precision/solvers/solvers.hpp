// The solvers of one component. Adding one is a file, a line here and a line in solvers.cpp.
#pragma once

#include <string>

#include "precision/solvers/shared/task.hpp"

namespace graphopt::detail {

/// Empty unless the component is small and well conditioned.
std::optional<Solution> solve_if_small(const Task& task);

Solution solve_automatically(const Task& task);
Solution solve_by_glasso(const Task& task);
Solution solve_by_pglasso(const Task& task);
Solution solve_by_box_qp(const Task& task);
Solution solve_by_projected_gradient(const Task& task);
Solution solve_by_admm(const Task& task);
Solution solve_by_alm(const Task& task);
Solution solve_by_interior_point(const Task& task);

/// Only for a pair of variables, or a component without a penalty.
Solution solve_in_closed_form(const Task& task);

struct Solver {
  const char* name;
  Solution (*solve)(const Task&);
  double dense_copies;  ///< of a component, in double precision, that it is sure to need
  bool takes_groups = false;
  int largest_component = std::numeric_limits<int>::max();
};

/// Throws InvalidInput, with the choices, for an unknown name or one that does not suit.
const Solver& solver_for(const GlassoOptions& options);

}  // namespace graphopt::detail
