#include "precision/solvers/solvers.hpp"

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/solvers/shared/feasible_start.hpp"

namespace graphopt {
namespace detail {
namespace {

constexpr int kMostForInteriorPoint = 80;  // its Newton system has p^4 / 4 entries

constexpr Solver kSolvers[] = {
    {"auto", solve_automatically, 1, true},
    {"glasso", solve_by_glasso, 1},
    {"pglasso", solve_by_pglasso, 5},
    {"box_qp", solve_by_box_qp, 6},
    {"projected_gradient", solve_by_projected_gradient, 10, true},
    {"admm", solve_by_admm, 11, true},
    {"alm", solve_by_alm, 13},
    {"interior_point", solve_by_interior_point, 8, false, kMostForInteriorPoint},
};

/// Once half the entries are edges, each column's lasso costs more than an inverse of the whole
/// matrix.
bool expects_dense_answer(const Component& component) {
  const int size = component.size();
  // Partial correlations that are all non-zero are below 1 / sqrt(p) on average, so alpha must be
  // too.
  if (size < 100 || size > 2000 || typical_penalty(component) > 0.6 / std::sqrt(size)) return false;
  Matrix inverse = component.dense_cov();
  if (invert(inverse) == -kInfinity || inverse.diagonal().mean() > 10) return false;
  Index survivors = 0;
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < j; ++i) {
      survivors +=
          std::abs(inverse(i, j)) > component.penalty(i, j) * inverse(i, i) * inverse(j, j) ? 1 : 0;
    }
  }
  return 4 * survivors > Index{size} * size;
}

}  // namespace

Solution solve_automatically(const Task& task) {
  if (!task.options.groups.empty()) return solve_by_admm(task);
  if (task.component.size() == 2) return solve_in_closed_form(task);
  if (std::optional<Solution> small = solve_if_small(task)) return std::move(*small);
  if (expects_dense_answer(task.component)) {
    constexpr int kPatience = 300;
    GlassoOptions options = task.options;
    options.max_iter = std::min(options.max_iter.value_or(kPatience), kPatience);
    Solution solution =
        solve_by_projected_gradient({task.component, options, task.executor, task.guess});
    if (solution.gap <= options.tol || options.max_iter == task.options.max_iter) return solution;
  }
  Solution swept = solve_by_glasso(task);
  // Sweeps crawl where unpenalised pairs are nearly collinear, which Newton's steps do not mind.
  const bool has_crawled = swept.stop_reason == StopReason::kMaxIter && !task.options.max_iter;
  if (!has_crawled || task.component.size() > kMostForInteriorPoint) return swept;
  Solution stepped = solve_by_interior_point(task);
  return std::move(stepped.gap < swept.gap ? stepped : swept);
}

Solution solve_in_closed_form(const Task& task) {
  const Component& component = task.component;
  require_room_for_component(component.size(), 3);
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
  refuse(detail::Named{"solver"}, " is '", name, "', but ",
         options.groups.empty() ? "" : "with groups it ", "must be one of ", choices);
}

}  // namespace detail

std::vector<std::string> glasso_solvers() {
  std::vector<std::string> names;
  for (const detail::Solver& solver : detail::kSolvers) names.emplace_back(solver.name);
  return names;
}

}  // namespace graphopt
