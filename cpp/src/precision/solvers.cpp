#include "precision/solvers.hpp"

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/feasible_start.hpp"

namespace graphopt {
namespace detail {
namespace {

constexpr Solver kSolvers[] = {
    {"auto", solve_automatically, 1, true},
    {"glasso", solve_by_glasso, 1},
    {"pglasso", solve_by_pglasso, 5},
    {"box_qp", solve_by_box_qp, 6},
    {"projected_gradient", solve_by_projected_gradient, 10, true},
    {"admm", solve_by_admm, 11, true},
    {"alm", solve_by_alm, 13},
    {"interior_point", solve_by_interior_point, 8, false,
     80},  // its Newton system has p^4 / 4 entries
};

}  // namespace

Solution solve_automatically(const Task& task) {
  if (!task.options.groups.empty()) return solve_by_admm(task);
  return task.component.size() == 2 ? solve_in_closed_form(task) : solve_by_glasso(task);
}

Solution solve_in_closed_form(const Task& task) {
  const Component& component = task.component;
  // Here the feasible start is already the best W: S itself, or a pair's entry at its wall.
  Matrix inverse = feasible_start(component, task.executor);
  invert(inverse);
  const auto answer = [&] { return symmetric_from_lower(inverse); };
  Tracker tracker(task, 1);
  tracker.count(answer);
  tracker.offer(answer());
  if (!tracker.converged()) tracker.offer_pair(answer(), feasible_start(component, task.executor));
  return tracker.finish(answer);
}

const Solver& solver_for(const GlassoOptions& options) {
  const std::string& name = options.solver;
  std::string choices;
  for (const Solver& solver : kSolvers) {
    if (!solver.takes_groups && !options.groups.empty()) continue;
    if (name == solver.name) return solver;
    choices += message(choices.empty() ? "'" : ", '", solver.name, "'");
  }
  refuse("solver is '", name, "', but ", options.groups.empty() ? "" : "with groups it ",
         "must be one of ", choices);
}

}  // namespace detail

std::vector<std::string> glasso_solvers() {
  std::vector<std::string> names;
  for (const detail::Solver& solver : detail::kSolvers) names.emplace_back(solver.name);
  return names;
}

}  // namespace graphopt
