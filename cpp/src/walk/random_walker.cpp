#include "graphopt/walk/random_walker.hpp"

#include "base/contrast.hpp"
#include "walk/centring.hpp"
#include "walk/collapse.hpp"
#include "walk/grid/grid_solver.hpp"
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

/// How the errors of the systems, one for each label but the last, add up to that of a probability.
struct ErrorBudget {
  /// For the sum of the systems' errors.
  double goal() const { return (0.95 * tol - distortion) / spread(); }

  void describe(const Outcome& total, Walk& walk) const {
    // Filling in the eliminated nodes and summing the labels each round a little.
    const double rounding = 20 * std::numeric_limits<double>::epsilon() * systems;
    const double bound = spread() * (total.bound + rounding) + distortion;
    walk.n_iter = total.n_iter;
    walk.error_bound = bound < 1 ? bound : 1;
    walk.converged = walk.error_bound <= tol;
    walk.stop_reason = walk.converged                         ? StopReason::kConverged
                       : total.stop == StopReason::kConverged ? StopReason::kRounding
                                                              : total.stop;
  }

  /// The last label inherits the errors of all the others, and normalising can double them.
  double spread() const { return systems == 1 ? 1 : 2; }

  int systems;
  double tol;
  double distortion = 0;  // by changes to the weights
};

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

  void solve_into(Tally& tally, Centring* centring) {
    const int batches = (systems_ + kMostLanes - 1) / kMostLanes;
    for (int batch = 0, first = 0; batch < batches; ++batch) {
      const int count = (systems_ - first) / (batches - batch);
      executor_.report({"labels", first, systems_});
      with_lanes(count,
                 [&](auto lanes) { solve_batch<decltype(lanes)::value>(first, tally, centring); });
      first += count;
    }
    executor_.report({"labels", systems_, systems_});
  }

  void describe(Walk& walk) const {
    budget().describe(total_, walk);
    walk.solver = solver_.method();
  }

 private:
  ErrorBudget budget() const { return {systems_, options_.tol, solver_.distortion()}; }

  template <int Count>
  void solve_batch(int first, Tally& tally, Centring* centring) {
    const int size = system_.rows();
    Buffer<Lanes<Count>> b(size, Lanes<Count>{});
    Buffer<Lanes<Count>> x(size);
    for_ties(system_, first, Count, [&](int row, int k, double weight) { b[row].at[k] += weight; });
    total_ +=
        solver_.solve(b.data(), x.data(), total_.share_of(budget().goal(), first, Count, systems_));
    executor_.for_ranges(size, 1 << 15, [&](Index begin, Index end, int /*thread*/) {
      for (Index row = begin; row < end; ++row)
        for (int k = 0; k < Count; ++k)
          tally.record(system_.node_of_row[row], first + k, x[row].at[k]);
    });
    for (int k = 0; k < Count && centring != nullptr; ++k)
      centring->add([&](Index row) { return x[row].at[k]; });
  }

  const Dirichlet& system_;
  int systems_;
  const WalkOptions& options_;
  Executor& executor_;
  SystemSolver solver_;
  Outcome total_;
};

/// What both kinds of walk know before they build a system.
struct Seeding {
  const int* seeds;
  int labels;
  Buffer<std::uint8_t> is_free;

  Index nodes() const { return is_free.size(); }
  Index count_free() const { return std::count(is_free.begin(), is_free.end(), 1); }
};

void require_walk_memory(Index nodes, int labels, double bytes_a_node, const WalkOptions& options) {
  const double answer = options.probabilities ? 8.0 * labels : 24;
  require_room((bytes_a_node + answer) * static_cast<double>(nodes),
               "ask for labels without probabilities, or use fewer nodes", "a random walk on ",
               nodes, " nodes with ", labels, " labels");
}

double general_bytes_a_node(int labels, double edges_a_node) {
  return 100 + 40 * std::min(labels - 1, kMostLanes) + 30 * edges_a_node;
}

Walk walk_on_system(Dirichlet system, const Seeding& seeding, bool is_grid,
                    const WalkOptions& options, Executor& executor, Centring* centring = nullptr) {
  std::optional<LabelSolver> solver;
  if (seeding.labels > 1 && system.rows() > 0)
    solver.emplace(system, seeding.labels - 1, is_grid, options, executor);
  Tally tally(seeding.nodes(), seeding.labels, options.probabilities);
  if (solver) solver->solve_into(tally, centring);
  Walk walk = tally.finish(seeding.seeds, seeding.is_free.data(), executor);
  if (solver) solver->describe(walk);
  return walk;
}

/// Whether the walk is too large for a factor, and fills much of its image.
bool suits_grid_solver(const PixelWeights& weights, const Seeding& seeding,
                       const WalkOptions& options) {
  constexpr double kLeastTol = 1e-10, kLightest = 1e-13;
  const Index free = seeding.count_free();
  const bool wants_multigrid =
      options.solver == WalkSolver::kMultigrid ||
      (options.solver == WalkSolver::kAuto && !may_factorise(free, seeding.labels - 1));
  const auto is_plain = [](const Falloff& falloff) {
    return falloff.scale * falloff.floor >= kLightest;
  };
  return wants_multigrid && options.tol >= kLeastTol && seeding.labels > 1 &&
         4 * free >= seeding.nodes() &&
         std::all_of(weights.falloffs.begin(), weights.falloffs.end(), is_plain);
}

/// Empty if it went badly, and the general solver has room to try.
std::optional<Walk> walk_on_grid(const PixelWeights& weights, const Seeding& seeding,
                                 const WalkOptions& options, Executor& executor) {
  constexpr double kBytesAPixel = 85;
  require_walk_memory(seeding.nodes(), seeding.labels, kBytesAPixel, options);
  const bool may_give_up = has_memory(static_cast<double>(seeding.nodes()) * 1.5 *
                                      general_bytes_a_node(seeding.labels, weights.grid.axes()));
  Tally tally(seeding.nodes(), seeding.labels, options.probabilities);
  const ErrorBudget budget{seeding.labels - 1, options.tol};
  const Outcome outcome = GridSolver(weights, seeding.is_free.data(), executor)
                              .solve(seeding.seeds, budget.systems, budget.goal(), options.max_iter,
                                     may_give_up, tally);
  if (may_give_up && outcome.needs_sturdier_method()) return {};
  Walk walk = tally.finish(seeding.seeds, seeding.is_free.data(), executor);
  budget.describe(outcome, walk);
  walk.solver = WalkSolver::kMultigrid;
  return walk;
}

/// It fills in `rivals` if centring is allowed.
Walk walk_on_graph(const SparseMatrix& weights, const int* seeds, int labels,
                   const WalkOptions& options, Executor& executor, RivalLabels& rivals) {
  Seeding seeding{seeds, labels, {}};
  Dirichlet system = [&] {  // the graph is released before the solver needs the room
    const WeightedGraph graph(weights, executor);
    seeding.is_free = free_nodes(graph.size(), seeds, false, [&](int i, const auto& visit) {
      graph.for_neighbours(i, [&](int j, double /*weight*/) { visit(j); });
    });
    return assemble(graph, seeds, seeding.is_free.data(), executor);
  }();
  if (!options.allow_centering)
    return walk_on_system(std::move(system), seeding, false, options, executor);
  Centring centring(system.graph, labels);
  Walk walk = walk_on_system(std::move(system), seeding, false, options, executor, &centring);
  rivals = {walk.labels, walk.labels, centring.is_flat()};
  for (Index i = 0, row = 0; i < seeding.nodes() && centring.has_large_part(); ++i) {
    const int label = seeding.is_free[i] != 0 ? centring.label_at(row++) : 0;
    if (label > 0) rivals.centred[i] = label;
  }
  return walk;
}

}  // namespace
}  // namespace detail

Walk random_walker(const Image& image, const ArrayView<int>& seeds, double beta,
                   const WalkOptions& options) {
  using namespace detail;
  check_stopping(options.tol, options.max_iter);
  check_on_grid("seeds", seeds, image.grid.shape());
  const int labels = count_labels(seeds, checked_int(image.grid.size(), "pixels"));
  require_walk_memory(image.grid.size(), labels, 5, options);
  Executor executor(options.control);
  const PixelWeights weights(image, seeds, beta, executor);
  const Seeding seeding{seeds, labels, free_pixels(image.grid, seeds)};
  if (suits_grid_solver(weights, seeding, options)) {
    if (auto walk = walk_on_grid(weights, seeding, options, executor)) return std::move(*walk);
  }
  require_walk_memory(seeding.nodes(), labels, general_bytes_a_node(labels, image.grid.axes()),
                      options);
  return walk_on_system(image_system(weights, seeds, seeding.is_free.data(), executor), seeding,
                        true, options, executor);
}

Walk random_walker(const SparseMatrix& weights, const ArrayView<int>& seeds,
                   const WalkOptions& options) {
  using namespace detail;
  check_stopping(options.tol, options.max_iter);
  const int labels = count_labels(seeds, weights.rows());
  const double edges_a_node =
      static_cast<double>(weights.nonZeros()) / static_cast<double>(2 * weights.rows());
  const double centring_bytes = options.allow_centering ? 60 : 0;
  require_walk_memory(weights.rows(), labels,
                      general_bytes_a_node(labels, edges_a_node) + centring_bytes, options);
  Executor executor(options.control);
  RivalLabels rivals;
  Walk walk = walk_on_graph(weights, seeds, labels, options, executor, rivals);
  walk.centered = has_collapsed(rivals, weights, seeds, [&](const int* fewer_seeds) {
    constexpr double kTolForLabels = 1e-3;
    WalkOptions rough = options;
    rough.tol = kTolForLabels;
    rough.probabilities = false;
    RivalLabels found;
    walk_on_graph(weights, fewer_seeds, labels, rough, executor, found);
    return found;
  });
  if (walk.centered) walk.labels = std::move(rivals.centred);
  return walk;
}

}  // namespace graphopt
