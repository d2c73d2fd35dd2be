#include "walk/system_solver.hpp"

namespace graphopt::detail {

SystemSolver::SystemSolver(const Laplacian& graph, int systems, double range, WalkSolver choice,
                           Executor& executor)
    : graph_(graph), executor_(executor) {
  const double size = graph.size;
  if (choice == WalkSolver::kDirect || graph.size == 0) {
    direct_ = Cholesky::within(graph, kInfinity, kInfinity, executor);
  } else if (choice == WalkSolver::kAuto && range > kWidestIterativeRange) {
    direct_ = Cholesky::within(graph, 1e11, 3e8, executor);
  } else if (choice == WalkSolver::kAuto && (size <= 5000 || (systems >= 16 && size <= 6e5))) {
    // A multigrid solve costs about 400 multiplications a node for each system.
    direct_ = Cholesky::within(graph, 3e6 + 400 * size * systems, 2e5 + 60 * size, executor);
  }
  if (!direct_) reduction_ = Reduction::of(graph, executor);
}

void SystemSolver::finish_set_up() {
  if (!direct_)
    multigrid_ = std::make_unique<Multigrid>(reduction_ ? reduction_->graph() : graph_, executor_);
}

}  // namespace graphopt::detail
