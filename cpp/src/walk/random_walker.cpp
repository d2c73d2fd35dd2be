#include "graphopt/walk/random_walker.hpp"

#include "base/contrast.hpp"
#include "walk/error_bound.hpp"
#include "walk/sources.hpp"
#include "walk/tally.hpp"

namespace graphopt {
namespace detail {
namespace {

double weight_range(const Laplacian& graph, Executor& executor) {
  struct Span {
    double least = kInfinity;
    double most = 0;
    void operator+=(const Span& other) {
      *this = {std::min(least, other.least), std::max(most, other.most)};
    }
  };
  const Span span =
      executor.sum_ranges(graph.size, 1 << 16, [&](Index begin, Index end, int /*thread*/) {
        Span part;
        for (Index i = begin; i < end; ++i) {
          graph.for_neighbours(i, [&](int /*j*/, double weight) { part += {weight, weight}; });
          if (graph.ground[i] > 0) part += {graph.ground[i], 0};
        }
        return part;
      });
  return span.most / span.least;
}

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
  LabelSolver(Dirichlet& system, int systems, const WalkOptions& options, Executor& executor)
      : system_(system),
        systems_(systems),
        options_(options),
        executor_(executor),
        range_(weight_range(system.graph, executor)),
        solver_(system.graph, systems, range_, options.solver, executor) {
    const bool proves = options.certify || is_doubtful();
    if (!proves && !solver_.needs_graph()) system.graph = {};
    solver_.finish_set_up();
    if (proves) proof_.emplace(system.graph, solver_, options.max_iter, executor);
  }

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
    // The last label inherits every error, and normalising can triple the sum. Summing the ties
    // perturbed each node's weights by rounding, which moves a probability by no more than that.
    const double rounding = 1e-15 * static_cast<double>(system_.ties.size() + system_.rows());
    const double bound = std::min(4 * error_sum_ + rounding, 1.0);
    walk.n_iter = outcome_.n_iter;
    walk.converged =
        (proof_ && 4 * error_sum_ <= options_.tol) || (outcome_.converged && !is_doubtful());
    if (options_.certify) walk.error_bound = bound;
  }

 private:
  /// Whether only a proof can tell that the answer is right.
  bool is_doubtful() const { return !solver_.is_direct() && range_ > kWidestIterativeRange; }

  template <int Count>
  void solve_batch(int first, Tally& tally) {
    const int size = system_.rows();
    Buffer<Lanes<Count>> b(size, Lanes<Count>{});
    Buffer<Lanes<Count>> x(size);
    for_ties(system_, first, Count, [&](int row, int k, double weight) { b[row].at[k] += weight; });
    const Outcome outcome = solver_.solve(b.data(), x.data(), {options_.tol, 0, options_.max_iter});
    outcome_ = {outcome_.converged && outcome.converged, std::max(outcome_.n_iter, outcome.n_iter)};
    if (!proof_) return tally.add(first, Count, [&](Index row, int k) { return x[row].at[k]; });

    for (int k = 0; k < Count; ++k) {
      Buffer<double> right_side(size, 0.0);
      Buffer<double> solution(size);
      for_ties(system_, first + k, 1,
               [&](int row, int /*k*/, double weight) { right_side[row] += weight; });
      for (int row = 0; row < size; ++row) solution[row] = x[row].at[k];
      error_sum_ += proof_->refine(right_side, solution, options_.tol / (5 * systems_));
      tally.add(first + k, 1, [&](Index row, int /*k*/) { return solution[row]; });
    }
  }

  const Dirichlet& system_;
  int systems_;
  const WalkOptions& options_;
  Executor& executor_;
  double range_;
  SystemSolver solver_;
  std::optional<ErrorBound> proof_;
  Outcome outcome_;
  double error_sum_ = 0;
};

template <class Assemble>
Walk walk_on(Index nodes, double edges, const int* seeds, const WalkOptions& options,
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
  if (labels > 1 && system.rows() > 0) solver.emplace(system, labels - 1, options, executor);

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
  return detail::walk_on(image.grid.size(), edges, seeds, options, [&](detail::Executor& executor) {
    return detail::image_system(image, seeds, beta, executor);
  });
}

Walk random_walker(const SparseMatrix& weights, const int* seeds, const WalkOptions& options) {
  detail::require(weights.rows() == weights.cols(), "weights must be square, but is ",
                  weights.rows(), " by ", weights.cols());
  const double edges = static_cast<double>(weights.nonZeros()) / 2;
  return detail::walk_on(weights.rows(), edges, seeds, options, [&](detail::Executor& executor) {
    return detail::graph_system(weights, seeds, executor);
  });
}

}  // namespace graphopt
