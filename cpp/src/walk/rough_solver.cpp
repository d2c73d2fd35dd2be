#include "walk/rough_solver.hpp"

namespace graphopt::detail {

RoughSolver::RoughSolver(const Laplacian& graph, Executor& executor, const RoughSolver* same_edges)
    : graph_(graph), executor_(executor) {
  constexpr int kLargestFactored = 5000;
  constexpr double kWidestForFloats = 1e12;  // the range of the degrees
  if (same_edges != nullptr && same_edges->direct_)
    direct_ = same_edges->direct_->like_this(graph, executor);
  if (same_edges == nullptr && graph.size <= kLargestFactored)
    direct_ = Cholesky::within(graph, 1e5 + 300 * graph.work(), kInfinity, executor);
  const auto [least, most] =
      std::minmax_element(graph.inverse_degree.begin(), graph.inverse_degree.end());
  if (!direct_ && *most < kWidestForFloats && *least > 1 / kWidestForFloats)
    diagonal_.emplace(graph, executor);
}

/// The values stay as they were if the diagonal method gives up.
template <int Count, class Solve>
bool RoughSolver::solve_batch(NodeColumns& values, Index first, const Solve& solve) {
  const Index count = std::min<Index>(Count, values.rows() - first);
  Buffer<Lanes<Count>> right(graph_.size, Lanes<Count>{}), solution(graph_.size);
  double unit = 1e-300;  // the iterations expect values of at most 1
  for (int i = 0; i < graph_.size; ++i)
    unit = std::max(
        unit, values.col(i).segment(first, count).cwiseAbs().maxCoeff() * graph_.inverse_degree[i]);
  for (int i = 0; i < graph_.size; ++i)
    Vector::Map(right[i].at, count) = values.col(i).segment(first, count) / unit;
  const bool converged = solve(right.data(), solution.data()).stop == StopReason::kConverged;
  for (int i = 0; i < graph_.size && (converged || !diagonal_); ++i)
    values.col(i).segment(first, count) = unit * Vector::Map(solution[i].at, count);
  return converged;
}

bool RoughSolver::solve(NodeColumns& values, double fraction) {
  constexpr int kMostIterations = 500, kWide = DiagonalSolver::kWideLanes;
  const Stopping stopping{0, fraction, kMostIterations};
  const auto by_diagonal = [&](auto* right, auto* x) {
    return diagonal_->solve(right, x, stopping);
  };
  bool converged = true;
  for (Index first = 0; first < values.rows();) {
    executor_.poll();
    if (diagonal_) {
      const bool is_wide = values.rows() - first > kMostLanes;
      if (is_wide ? solve_batch<kWide>(values, first, by_diagonal)
                  : solve_batch<kMostLanes>(values, first, by_diagonal)) {
        first += is_wide ? kWide : kMostLanes;
        continue;
      }
      diagonal_.reset();
    }
    if (!direct_ && !multigrid_) multigrid_.emplace(graph_, executor_);
    converged &= solve_batch<kMostLanes>(values, first, [&](auto* right, auto* x) {
      if (!direct_)
        return conjugate_gradients(*multigrid_, Steps::kConjugate, right, x, stopping, executor_);
      direct_->solve(right, x);
      return Outcome{};
    });
    first += kMostLanes;
  }
  return converged;
}

}  // namespace graphopt::detail
