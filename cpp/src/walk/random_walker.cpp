#include "graphopt/walk/random_walker.hpp"

#include "base/contrast.hpp"
#include "walk/image_system.hpp"
#include "walk/system_solver.hpp"
#include "walk/tally.hpp"
#include "walk/weighted_graph.hpp"

namespace graphopt {
namespace detail {
namespace {

/// Calls add(row, k, weight) for the right-hand sides of the labels first + k.
template <class Add>
void for_ties(const Dirichlet& system, int first, int count, const Add& add) {
  auto tie = std::partition_point(system.ties.begin(), system.ties.end(),
                                  [first](const auto& each) { return each.label < first; });
  for (; tie != system.ties.end() && tie->label < first + count; ++tie) {
    add(tie->row, tie->label - first, tie->weight);
  }
}

/// Solves for all labels but the last, a few at a time.
class LabelSolver {
 public:
  LabelSolver(Dirichlet& system, int systems, bool is_grid, const WalkOptions& options,
              Executor& executor)
      : system_(system),
        systems_(systems),
        options_(options),
        executor_(executor),
        solver_(std::move(system.graph), systems, is_grid, options, executor) {}

  void solve_into(Tally& tally) {
    const int batches = (systems_ + kMostLanes - 1) / kMostLanes;
    for (int batch = 0, first = 0; batch < batches; ++batch) {
      const int count = (systems_ - first) / (batches - batch);
      executor_.report({"labels", first, systems_});
      with_lanes(count, [&](auto lanes) { solve_batch<decltype(lanes)::value>(first, tally); });
      first += count;
    }
    executor_.report({"labels", systems_, systems_});
  }

  void describe(Walk& walk) const {
    // Expanding the reduction and summing the labels each round a little.
    const double rounding = 20 * std::numeric_limits<double>::epsilon() * systems_;
    const double bound = spread() * (total_.bound + rounding) + solver_.distortion();
    walk.n_iter = total_.n_iter;
    walk.solver = solver_.method();
    walk.stop_reason = total_.stop;
    if (options_.certify) {
      walk.error_bound = std::min(bound, 1.0);
      walk.stop_reason = bound <= options_.tol                   ? StopReason::kConverged
                         : total_.stop == StopReason::kConverged ? StopReason::kRounding
                                                                 : total_.stop;
    }
    walk.converged = walk.stop_reason == StopReason::kConverged;
  }

 private:
  /// The last label inherits the errors of all the others, and normalising can double them.
  double spread() const { return systems_ == 1 ? 1 : 2; }

  template <int Count>
  void solve_batch(int first, Tally& tally) {
    const int size = system_.rows();
    Buffer<Lanes<Count>> b(size, Lanes<Count>{});
    Buffer<Lanes<Count>> x(size);
    for_ties(system_, first, Count, [&](int row, int k, double weight) { b[row].at[k] += weight; });
    const double budget = (0.95 * options_.tol - solver_.distortion()) / spread();
    const Outcome outcome = solver_.solve(b.data(), x.data(), budget * Count / systems_);
    total_ = {std::max(total_.stop, outcome.stop), std::max(total_.n_iter, outcome.n_iter),
              total_.bound + outcome.bound};
    tally.add(first, Count, [&](Index row, int k) { return x[row].at[k]; });
  }

  const Dirichlet& system_;
  int systems_;
  const WalkOptions& options_;
  Executor& executor_;
  SystemSolver solver_;
  Outcome total_;
};

template <class Assemble>
Walk walk_on(Index nodes, double edges, bool is_grid, const int* seeds, const WalkOptions& options,
             const Assemble& assemble_system) {
  check_stopping(options.tol, options.max_iter);
  const int labels = count_labels(seeds, nodes);
  const double per_node =
      100 + 40 * std::min(labels - 1, kMostLanes) + (options.probabilities ? 8.0 * labels : 0);
  require_memory(per_node * static_cast<double>(nodes) + 30 * edges,
                 message("a random walk on ", nodes, " nodes with ", labels, " labels"),
                 "ask for labels without probabilities, or use fewer nodes");
  Executor executor(options.control);
  Dirichlet system = assemble_system(executor);
  std::optional<LabelSolver> solver;
  if (labels > 1 && system.rows() > 0)
    solver.emplace(system, labels - 1, is_grid, options, executor);

  Tally tally(system, seeds, nodes, labels, options.probabilities, executor);
  if (solver) solver->solve_into(tally);
  Walk walk = tally.finish();
  if (options.certify) walk.error_bound = 0;
  if (solver) solver->describe(walk);
  return walk;
}

}  // namespace
}  // namespace detail

Walk random_walker(const Image& image, const int* seeds, double beta, const WalkOptions& options) {
  const double edges = static_cast<double>(image.grid.size()) * image.grid.axes();
  return detail::walk_on(image.grid.size(), edges, true, seeds, options,
                         [&](detail::Executor& executor) {
                           return detail::image_system(image, seeds, beta, executor);
                         });
}

Walk random_walker(const SparseMatrix& weights, const int* seeds, const WalkOptions& options) {
  const double edges = static_cast<double>(weights.nonZeros()) / 2;
  return detail::walk_on(
      weights.rows(), edges, false, seeds, options, [&](detail::Executor& executor) {
        return detail::assemble(detail::WeightedGraph(weights, executor), seeds, false, executor);
      });
}

}  // namespace graphopt
