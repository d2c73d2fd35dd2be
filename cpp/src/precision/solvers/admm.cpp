#include "base/sparse_columns.hpp"
#include "precision/solvers/shared/admm_loop.hpp"
#include "precision/solvers/shared/feasible_start.hpp"
#include "precision/solvers/solvers.hpp"

namespace graphopt::detail {

Solution solve_by_admm(const Task& task) {
  // This refuses an unbounded problem at once. With groups, the certificate does so.
  if (task.options.groups.empty()) feasible_start(task.component, task.executor);
  DenseTask dense(task, 5000);
  Matrix y = dense.starting_precision();
  run_admm([&](Matrix& z, double rho) { likelihood_prox(dense.cov, z, rho); }, *dense.penalty, y,
           dense.dual, dense.tracker);
  return dense.finish([&] { return symmetric_from_lower(y); });
}

}  // namespace graphopt::detail
