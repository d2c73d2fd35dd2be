#include "walk/system_solver.hpp"

#include <stdexcept>

namespace graphopt::detail {
namespace {

/// Beyond this range of weights, rounding can hide an error from conjugate gradients.
constexpr double kWidestPlainRange = 1e13;

/// Beyond this one, a weight's share of its node's degree can underflow.
constexpr double kWidestReducedRange = 1e200;

double weight_range(const Laplacian& graph, Executor& executor) {
  struct Span {
    double least = kInfinity;
    double most = 0;
    void operator+=(const Span& other) {
      *this = {std::min(least, other.least), std::max(most, other.most)};
    }
  };
  const Span span =
      executor.sum_ranges(graph.size, 1 << 14, [&](Index begin, Index end, int /*thread*/) {
        Span part;
        for (Index i = begin; i < end; ++i) {
          graph.for_neighbours(i, [&](int /*j*/, double weight) { part += {weight, weight}; });
          if (graph.ground[i] > 0) part += {graph.ground[i], graph.ground[i]};
        }
        return part;
      });
  return span.most / span.least;
}

/// A factor if it is the quickest way. Multigrid costs about 400 multiplications a node and system.
std::optional<Cholesky> quick_factor(const Laplacian& graph, int systems, Executor& executor) {
  const double size = graph.size;
  if (!may_factorise(graph.size, systems)) return {};
  return Cholesky::within(graph, 3e6 + 400 * size * systems, 2e5 + 60 * size, executor);
}

/// Adds to a value that is held as a sum of two doubles (Knuth's two-sum), and keeps it in [0, 1].
void add_to_probability(double correction, double& high, double& low) {
  const double addend = low + correction;
  const double sum = high + addend;
  const double taken = sum - high;
  // Clamping a small overshoot would roughen a smooth error, and so loosen its bound.
  const bool sane = sum > -0.01 && sum < 1.01;
  low = sane ? (high - (sum - taken)) + (addend - taken) : 0;
  high = sane ? sum : sum > 0 ? 1 : 0;
}

}  // namespace

SystemSolver::SystemSolver(Laplacian graph, int systems, bool is_grid, const WalkOptions& options,
                           Executor& executor)
    : graph_(std::move(graph)),
      options_(options),
      executor_(executor),
      range_(weight_range(graph_, executor)) {
  const bool automatic = options.solver == WalkSolver::kAuto;
  if (automatic) direct_ = quick_factor(graph_, systems, executor);
  if (options.solver == WalkSolver::kDirect)
    direct_ = Cholesky::within(graph_, kInfinity, kInfinity, executor);
  if (range_ > kWidestPlainRange) {
    SpanningTree tree(graph_, executor);
    distortion_ = flatten_basins(graph_, tree, options.tol / 8);
    proof_.emplace(std::move(tree));
  }
  is_factor_stale_ = direct_ && distortion_ > 0;
  if (direct_) return;
  const bool mixes =
      automatic && !is_grid && range_ <= kWidestPlainRange && DiagonalSolver::may_suit(graph_);
  if (mixes || (options.solver == WalkSolver::kDiagonal && range_ <= kWidestPlainRange)) {
    // The tree cannot be shared among threads, so it grows beside the other set-up.
    executor.for_each(2, [&](Index task, int /*thread*/) {
      Executor alone = executor.serial();
      if (task == 0) proof_.emplace(SpanningTree(graph_, alone));
      if (task == 1) diagonal_.emplace(graph_, executor);
    });
  } else {
    start_multigrid();
  }
}

WalkSolver SystemSolver::method() const {
  return direct_ ? WalkSolver::kDirect : diagonal_ ? WalkSolver::kDiagonal : WalkSolver::kMultigrid;
}

void SystemSolver::start_multigrid() {
  diagonal_.reset();
  reduction_ = Reduction::apply(graph_, range_ <= kWidestReducedRange, executor_);
  if (reduction_) proof_.reset();
  multigrid_.emplace(graph_, executor_);
}

/// After a first setback, a factor that takes seconds, or else fixed steps. After a second, one
/// that takes minutes.
bool SystemSolver::change_method() {
  if (!multigrid_ || ++setbacks_ > 2) return false;
  const double most_work = setbacks_ == 1 ? 5e9 : 3e11;
  direct_ = Cholesky::within(graph_, most_work, available_memory() / 16, executor_);
  if (direct_) multigrid_.reset();
  return direct_ || setbacks_ == 1;
}

const ErrorBound& SystemSolver::proof() {
  if (!proof_) proof_.emplace(SpanningTree(graph_, executor_));
  return *proof_;
}

template <int Count>
Outcome SystemSolver::solve(const Lanes<Count>* b, Lanes<Count>* x, double goal) {
  executor_.poll();
  if (diagonal_) {
    const Outcome outcome = solve_on_graph(b, x, goal);
    if (outcome.stop == StopReason::kConverged || outcome.stop == StopReason::kRounding) {
      return outcome;
    }
    start_multigrid();
  }
  if (!reduction_) return solve_on_graph(b, x, goal);
  Buffer<Lanes<Count>> reduced_x(graph_.size);
  // x is not needed until the end, so it holds the smaller right-hand side.
  auto& reduction = *reduction_;
  reduction.reduce(b, x);
  const Outcome outcome = solve_on_graph(x, reduced_x.data(), goal);
  reduction.expand(b, reduced_x.data(), x, executor_);
  return outcome;
}

template <class Value>
Outcome SystemSolver::solve_on_graph(const Value* b, Value* x, double goal) {
  Buffer<Value> residual(graph_.size);
  std::copy_n(b, graph_.size, residual.data());
  // A bound is about this many times the error that the solver estimates.
  constexpr double kPessimism = 30;
  const Stopping stopping{goal / kPessimism, diagonal_ ? DiagonalSolver::kLeastFraction : 1e-12,
                          options_.max_iter};
  const Outcome outcome = correct(residual.data(), x, stopping);
  residual = {};
  return refine(b, x, goal, outcome);
}

/// Corrects x by its true residual until the bound meets the goal.
template <class Value>
Outcome SystemSolver::refine(const Value* b, Value* x, double goal, Outcome so_far) {
  constexpr int kMostIdleRounds = 3;
  Buffer<Split<Value>> sum(graph_.size);
  Buffer<Value> residual(graph_.size);
  // x holds each correction in turn, and then the corrected solution.
  const auto take = [&](bool first) {
    executor_.for_ranges(graph_.size, 1 << 14, [&](Index begin, Index end, int /*thread*/) {
      for (Index i = begin; i < end; ++i) {
        if (first) sum[i] = {};
        for (int k = 0; k < Value::kCount; ++k) {
          add_to_probability(x[i].at[k], sum[i].high.at[k], sum[i].low.at[k]);
        }
        x[i] = sum[i].high;
      }
    });
  };
  StopReason last = so_far.stop;
  double best = kInfinity;
  for (int round = 0, idle = 0;; ++round) {
    take(round == 0);
    const auto [bound, floor] = proof().measure(graph_, b, sum.data(), residual.data(), executor_);
    const auto ending = [&, proven = bound](StopReason stop) {
      return Outcome{stop, so_far.n_iter, proven};
    };
    if (bound <= goal) return ending(StopReason::kConverged);
    idle = bound < best / 2 ? 0 : idle + 1;
    best = std::min(best, bound);
    // The floor, too, falls as long as a region that hangs by weak edges is still rough inside.
    if (idle > 0 && floor > goal / 2 && bound < 4 * floor) return ending(StopReason::kRounding);
    if (so_far.n_iter >= options_.max_iter && !direct_) return ending(StopReason::kMaxIter);
    const bool troubled = idle >= 2 || last == StopReason::kStalled;
    if (troubled && diagonal_) return ending(StopReason::kStalled);
    if (troubled && change_method()) idle = 0;
    if (std::exchange(is_factor_stale_, false))
      direct_ = Cholesky::within(graph_, kInfinity, kInfinity, executor_);
    if (idle >= kMostIdleRounds) return ending(StopReason::kStalled);

    const double least = diagonal_ ? DiagonalSolver::kLeastFraction : 1e-10;
    const double fraction = std::clamp(0.3 * goal / bound, least, 0.1);
    const Outcome outcome =
        correct(residual.data(), x, {0, fraction, options_.max_iter - so_far.n_iter});
    so_far.n_iter += outcome.n_iter;
    last = outcome.stop;
  }
}

template <class Value>
Outcome SystemSolver::correct(Value* residual, Value* correction, const Stopping& stopping) {
  if (diagonal_) return diagonal_->solve(residual, correction, stopping);
  if (multigrid_)
    return conjugate_gradients(*multigrid_, setbacks_ == 0 ? Steps::kConjugate : Steps::kFixed,
                               residual, correction, stopping, executor_);
  if (!direct_) throw std::logic_error("the walk has no solver");
  direct_->solve(residual, correction);
  return {};
}

template Outcome SystemSolver::solve(const Lanes<1>*, Lanes<1>*, double);
template Outcome SystemSolver::solve(const Lanes<2>*, Lanes<2>*, double);
template Outcome SystemSolver::solve(const Lanes<3>*, Lanes<3>*, double);
template Outcome SystemSolver::solve(const Lanes<4>*, Lanes<4>*, double);

}  // namespace graphopt::detail
