#include "precision/models/components.hpp"

#include <numeric>

#include "base/sparse_columns.hpp"
#include "precision/sparse/sparse_route.hpp"

namespace graphopt::detail {
namespace {

/// Multiplies entry (i, j) by (scale_i scale_j)^power, keeping the matrix exactly symmetric.
void rescale(const Component& component, int power, SparseMatrix& matrix) {
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry) {
      const double factor = component.scale(entry.row()) * component.scale(j);
      entry.valueRef() = power > 0 ? entry.value() * factor : entry.value() / factor;
    }
  }
}

Solution solve_single_variable() {
  Solution solution;
  solution.precision.resize(1, 1);
  solution.precision.setIdentity();
  solution.gap = kReciprocalGap;
  return solution;
}

Solution solve_by_route(const Task& task, const Solver& solver) {
  const GlassoOptions& options = task.options;
  const int size = task.component.size();
  const bool is_asked = options.route == Route::kSparse && size > 2;
  const bool may_suit = options.route == Route::kAuto && size > kLargestAlwaysDense &&
                        options.solver == "auto" && options.groups.empty() && !options.history;
  if (is_asked || may_suit) {
    if (auto solution = solve_sparsely(task, is_asked || !has_memory(8.0 * size * size)))
      return std::move(*solution);
    require(!is_asked, "the sparse route does not suit a component of ", size,
            " variables: too many correlations are near alpha, or the inverse does not decay along "
            "the network. Raise alpha, or use route 'auto'");
  }
  require_room_for_component(size, solver.dense_copies);
  return solver.solve(task);
}

/// Record k describes every component after k iterations, or as it ended if it took fewer.
std::vector<Iteration> join_histories(const std::vector<PrecisionResult>& parts, double size) {
  std::vector<Iteration> history;
  for (const PrecisionResult& part : parts) {
    history.resize(std::max(history.size(), part.history.size()));
  }
  if (history.empty()) return history;
  for (const PrecisionResult& part : parts) {
    const Iteration last =
        part.history.empty() ? Iteration{part.objective(), part.gap, 0} : part.history.back();
    for (Index k = 0; k < length(history); ++k) {
      const Iteration& own = k < length(part.history) ? part.history[k] : last;
      history[k].objective += own.objective;
      history[k].gap += own.gap * static_cast<double>(part.precision.cols()) / size;
      history[k].seconds += own.seconds;
    }
  }
  return history;
}

}  // namespace

PrecisionResult in_original_units(const Component& component, Solution& solution) {
  PrecisionResult result;
  result.gap = solution.gap;
  result.n_iter = solution.n_iter;
  result.stop_reason = solution.stop_reason;
  result.trace_and_penalty = std::isnan(solution.trace_and_penalty)
                                 ? component.trace_and_penalty(solution.precision)
                                 : solution.trace_and_penalty;
  result.precision.swap(solution.precision);
  rescale(component, 1, result.precision);
  require(result.precision.coeffs().allFinite(),
          "the precision matrix overflows, because the variances in cov are too small; rescale "
          "the data");
  result.history = std::move(solution.history);
  double shift = 0;
  for (int i = 0; i < component.size(); ++i) shift -= 2 * std::log(component.scale(i));
  for (Iteration& iteration : result.history) iteration.objective += shift;
  return result;
}

void check_options(const SolveOptions& options, Index size) {
  check_stopping(options.tol, options.max_iter.value_or(1));
  if (options.init == nullptr) return;
  const SparseMatrix& init = *options.init;
  require(init.rows() == size && init.cols() == size, "init is ", init.rows(), " by ", init.cols(),
          ", but cov has ", size, " variables");
  for (Index j = 0; j < size; ++j) {
    for (SparseMatrix::InnerIterator entry(init, j); entry; ++entry) {
      require(std::isfinite(entry.value()), "init[", entry.row(), ", ", j,
              "] is not finite; pass an earlier result, or no init");
    }
  }
}

SparseMatrix symmetric_init(const SolveOptions& options) {
  if (options.init == nullptr) return {};
  return (*options.init / 2 + SparseMatrix(options.init->transpose()) / 2).pruned();
}

std::vector<double> descending_alphas(double largest, int count, double min_ratio) {
  require(count >= 1 && count <= 1000000,
          "the number of alphas must lie between 1 and 1e6, but is ", count);
  require(min_ratio > 0 && min_ratio <= 1, detail::Named{"min_ratio"},
          " must lie in (0, 1], but is ", min_ratio);
  std::vector<double> alphas{largest};
  for (int k = 1; k < count && largest > 0; ++k) {
    alphas.push_back(largest * std::pow(min_ratio, k / (count - 1.0)));
  }
  return alphas;
}

void prepare_alphas(std::vector<double>& alphas) {
  require(!alphas.empty(), detail::Named{"alphas"}, " is empty; give at least one value");
  for (const double alpha : alphas) check_alpha(alpha);
  std::sort(alphas.rbegin(), alphas.rend());
}

void for_each_component(const std::vector<std::vector<int>>& components, Executor& executor,
                        const std::function<void(Index, Executor&)>& solve) {
  const auto work_of = [](const std::vector<int>& variables) {
    return static_cast<double>(variables.size() * variables.size());
  };
  double work_left = 0;
  for (const std::vector<int>& variables : components) work_left += work_of(variables);
  // Side by side shares threads best, but holds several components at once and cannot use LAPACK.
  Index first = 0;
  for (; first < length(components); ++first) {
    const double work = work_of(components[first]);
    const bool dominates = work * executor.threads() > work_left;
    if (work < (dominates ? 64 * 64 : 400 * 400)) break;
    solve(first, executor);
    work_left -= work;
  }
  if (first == 0 && components.size() == 1) {
    Executor alone = executor.serial();
    executor.report({"components", 0, 1});
    solve(0, alone);
    return;
  }
  const Index count = length(components);
  executor.for_each(count - first, [&](Index k, int /*thread*/) {
    executor.report({"components", first + k, count});
    Executor alone = executor.serial();
    solve(first + k, alone);
  });
}

PrecisionResult join_results(const std::vector<std::vector<int>>& components,
                             const std::vector<PrecisionResult>& parts, double tol) {
  PrecisionResult result;
  std::vector<const SparseMatrix*> blocks;
  int size = 0;
  double largest_gap = 0;
  for (const PrecisionResult& part : parts) {
    blocks.push_back(&part.precision);
    size += static_cast<int>(part.precision.cols());
    result.gap += part.gap * static_cast<double>(part.precision.cols());
    largest_gap = std::max(largest_gap, part.gap);
    result.trace_and_penalty += part.trace_and_penalty;
    result.n_iter = std::max(result.n_iter, part.n_iter);
    result.stop_reason = std::max(result.stop_reason, part.stop_reason);
  }
  result.gap = std::min(result.gap / size, largest_gap);
  result.converged = result.gap <= tol;
  if (result.converged) result.stop_reason = StopReason::kConverged;
  if (!result.converged && result.stop_reason == StopReason::kConverged)
    result.stop_reason = StopReason::kRounding;
  result.history = join_histories(parts, size);
  SparseMatrix joined = join_blocks(size, components, blocks);
  result.precision.swap(joined);
  return result;
}

PrecisionResult solve_components(const SplitProblem& problem, const Solver& solver,
                                 const GlassoOptions& options, const SparseMatrix& guess,
                                 PathMemory* path, Executor& executor) {
  const auto& components = problem.components;
  const auto largest = static_cast<double>(components[0].size());
  require(largest <= solver.largest_component, "solver '", solver.name,
          "' serves components of up to ", solver.largest_component,
          " variables, but this one has ", largest, "; use solver 'auto'");
  require(options.route != Route::kSparse ||
              (options.solver == "auto" && options.groups.empty() && !options.history),
          "the sparse route takes no other solver, groups or history");

  std::vector<PrecisionResult> parts(components.size());
  std::vector<PaddedMatrix<float>> duals(components.size());
  for_each_component(components, executor, [&](Index k, Executor& threads) {
    const Component component(problem.cov, problem.penalty, components[k]);
    Task task{component, options, threads, {}, path};
    if (guess.size() > 0 && component.size() > 1) {
      task.guess = principal_block(guess, components[k]);
      rescale(component, -1, task.guess);
    }
    Solution solution = component.size() == 1        ? solve_single_variable()
                        : component.has_no_penalty() ? solve_in_closed_form(task)
                                                     : solve_by_route(task, solver);
    duals[k] = std::move(solution.w);
    parts[k] = in_original_units(component, solution);
  });

  if (path != nullptr) {
    std::vector<PathMemory::Block> blocks;
    for (Index k = 0; k < length(components); ++k) {
      if (duals[k].cols() > 0) blocks.push_back({components[k], std::move(duals[k])});
    }
    path->remember(problem.penalty.alpha, std::move(blocks));
  }
  PrecisionResult result = join_results(components, parts, options.tol);
  if (problem.penalty.matrix == nullptr) result.alpha = problem.penalty.alpha;
  return result;
}

}  // namespace graphopt::detail
