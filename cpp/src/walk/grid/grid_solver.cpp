#include "walk/grid/grid_solver.hpp"

namespace graphopt::detail {
namespace {

/// The vectors of a solve, and the steps that work on them.
class GridIteration {
 public:
  GridIteration(const Board& board, const GridLevels& levels, const Multigrid& multigrid,
                Executor& executor)
      : board_(board),
        levels_(levels),
        executor_(executor),
        cycle_(multigrid, executor),
        coarse_loads_(levels.graph.size),
        coarse_solution_(levels.graph.size + 1, Lanes<1>{}) {}

  /// `values` holds the fixed pixels' values of each colour, and zeros; then the solution.
  Outcome run(const std::array<Field<double>, 2>& values, double goal, int max_iter) {
    constexpr int kIterationsADigit = 20;  // it usually takes two, and up to six
    // The weights that the steps see are rounded, so the residual drifts by about 1e-7 of the error
    // at which it was last found exactly. It is found again long before that could show.
    constexpr double kRefreshAt = 1e-5;
    constexpr double kEagerness = 4;  // the bound's ratio to the estimate varies about this much
    DigitWatch watch(kIterationsADigit);
    find_residual(values);
    double energy = 0, best = kInfinity, refresh_at = kRefreshAt, look_at = goal;
    for (int iteration = 1, idle = 0;; ++iteration) {
      const Sums estimate = precondition();
      const Sums along = turn(energy > 0 ? estimate.first / energy : 0);
      energy = along.first;
      const double step = energy > 0 ? along.second / energy : 0;
      const bool is_sound = std::isfinite(estimate.first) && std::isfinite(step);
      if (is_sound) step_by(step, values[kBlack]);
      const double error = std::max(estimate.largest, std::abs(step) * along.largest);
      executor_.report({"iterations", iteration, 0, error});
      const bool is_stuck = !is_sound || watch.is_slow_at(error);
      // The estimate, and the bound of the drifting residual, only say when a proof is worth a try.
      const bool is_due = error <= refresh_at || is_stuck || iteration == max_iter;
      if (!is_due && (error > look_at || measure(nullptr).bound > goal)) continue;

      const auto [bound, floor] = find_residual(values, true);
      if (bound <= goal) return {StopReason::kConverged, iteration, bound};
      if (iteration == max_iter) return {StopReason::kMaxIter, iteration, bound};
      idle = bound < best / 2 ? 0 : idle + 1;
      best = std::min(best, bound);
      if (idle > 0 && floor > goal / 2 && bound < 4 * floor)
        return {StopReason::kRounding, iteration, bound};
      if (is_stuck || idle > kMostIdleProofs) return {StopReason::kStalled, iteration, bound};
      refresh_at = error * kRefreshAt;
      look_at = error * kEagerness * goal / bound;
    }
  }

 private:
  /// On each side of the coarse correction. They cost little beside it, so several pay.
  static constexpr int kSweeps = 3;

  static constexpr int kMostIdleProofs = 3;

  struct Sums {
    double first = 0, second = 0, largest = 0;
    void operator+=(const Sums& other) {
      *this = {first + other.first, second + other.second, std::max(largest, other.largest)};
    }
  };

  ProvenError measure(const float* sizes) const {
    return levels_.bound.measure(levels_.slabs, levels_.numbers, residual_, sizes, executor_);
  }

  /// Sets the free red values to the averages of their black neighbours, and finds the black
  /// residual that this leaves, with every digit of the weights.
  ///
  /// An average is rounded, which would leak as much as a region that hangs by weak edges receives.
  /// So what it lacks is found from differences, and kept apart.
  ProvenError find_residual(const std::array<Field<double>, 2>& values, bool proves = false) {
    double *black = values[kBlack].data(), *red = values[kRed].data(), *lack = averages_.data();
    const Field<float>&spreads = z_red_, &sizes = loads_;  // both are free between iterations
    board_.for_pieces([&](int begin, int end) {
      kernels_.exact_average(red_, begin, end, black, red, lack, spreads.data());
    });
    board_.for_pieces([&](int begin, int end) {
      kernels_.exact_inflow(black_, begin, end, black, red, lack, spreads.data(), residual_.data(),
                            sizes.data());
    });
    const ProvenError error = proves ? measure(sizes.data()) : ProvenError{};
    step_by(0, values[kBlack]);
    return error;
  }

  /// Also begins the next smoothing, while the residual is at hand.
  void step_by(double step, const Field<double>& x) {
    board_.for_pieces([&](int begin, int end) {
      kernels_.take_step(end - begin, step, &direction_[begin], &image_[begin], &x[begin],
                         &residual_[begin], &loads_[begin]);
      const float *loads = loads_.data(), *inverse_degree = black_.inverse_degree;
      float* z = z_.data();
      for (int k = begin; k < end; ++k) z[k] = loads[k] * inverse_degree[k];
    });
  }

  /// The last half-sweep calls after(begin, end), and adds up what that returns.
  template <class After>
  auto sweep(const After& after) {
    executor_.poll();
    board_.for_pieces([&](int begin, int end) {
      kernels_.relax(red_, begin, end, z_.data(), nullptr, z_red_.data());
    });
    return board_.sum_pieces([&](int begin, int end) {
      kernels_.relax(black_, begin, end, z_red_.data(), loads_.data(), z_.data());
      return after(begin, end);
    });
  }

  void average(const Field<float>& black) {
    board_.for_pieces([&](int begin, int end) {
      kernels_.average(red_, begin, end, black.data(), averages_.data());
    });
  }

  void restrict_residual() {
    constexpr int kRun = 1024;
    average(z_);
    executor_.for_each(length(levels_.slabs), [&](Index s, int /*thread*/) {
      const Slab slab = levels_.slabs[s];
      Lanes<1>* sums = coarse_loads_.data() - 1;
      std::fill(sums + 1 + slab.first_patch, sums + 1 + slab.end_patch, Lanes<1>{});
      alignas(64) double outflow[kRun];
      const int* of = levels_.numbers.data();
      const double* residual = residual_.data();
      for (int begin = slab.begin / kPad * kPad; begin < slab.end; begin += kRun) {
        const int end = std::min(begin + kRun, slab.end);
        kernels_.outflow(black_, begin, padded(end), z_.data(), averages_.data(), outflow);
        for (int k = std::max(begin, slab.begin); k < end; ++k)
          if (of[k] != 0) sums[of[k]].at[0] += residual[k] - outflow[k - begin];
      }
    });
  }

  /// Leaves in z an estimate of the error. Returns its product with the last direction's image.
  Sums precondition() {
    const auto nothing = [](int /*begin*/, int /*end*/) { return 0; };
    for (int k = 1; k < kSweeps; ++k) sweep(nothing);
    restrict_residual();
    const double factor =
        cycle_.solve_roughly(coarse_loads_.data(), coarse_solution_.data() + 1, true);
    board_.for_pieces([&](int begin, int end) {
      const int* of = levels_.numbers.data();
      const Lanes<1>* correction = coarse_solution_.data();
      float* z = z_.data();
      for (int k = begin; k < end; ++k)
        z[k] += static_cast<float>(factor * correction[of[k]].at[0]);
    });
    for (int k = 1; k < kSweeps; ++k) sweep(nothing);
    return sweep([&](int begin, int end) {
      const MixedDot dot = kernels_.mixed_dot(end - begin, &z_[begin], &image_[begin]);
      return Sums{dot.product, 0, dot.largest};
    });
  }

  /// Makes the next direction. Returns its energy, and its product with the residual.
  Sums turn(double momentum) {
    board_.for_pieces([&](int begin, int end) {
      vector_kernels<float>().add_scaled(end - begin, static_cast<float>(-momentum),
                                         &direction_[begin], &z_[begin]);
    });
    std::swap(z_, direction_);
    average(direction_);
    return board_.sum_pieces([&](int begin, int end) {
      kernels_.outflow(black_, begin, end, direction_.data(), averages_.data(), &image_[begin]);
      const MixedDot energy = kernels_.mixed_dot(end - begin, &direction_[begin], &image_[begin]);
      const MixedDot slope = kernels_.mixed_dot(end - begin, &direction_[begin], &residual_[begin]);
      return Sums{energy.product, slope.product, slope.largest};
    });
  }

  const Board& board_;
  const GridLevels& levels_;
  Executor& executor_;
  const StencilKernels& kernels_ = kernels_in_use().stencils;
  const Stencil &black_ = board_.stencil(kBlack), &red_ = board_.stencil(kRed);
  Cycle<Lanes<1>> cycle_;
  Buffer<Lanes<1>> coarse_loads_, coarse_solution_;  // the latter begins with a zero
  Field<double> residual_ = board_.field<double>(), image_ = board_.field<double>(),
                averages_ = board_.field<double>();
  Field<float> loads_ = board_.field<float>(), direction_ = board_.field<float>(),
               z_ = board_.field<float>(), z_red_ = board_.field<float>();
};

}  // namespace

GridLevels::GridLevels(const Board& board, PatchMembers members, Executor& executor)
    : graph(patch_graph(board, members, executor)),
      bound(board, members, graph, executor),
      slabs(std::move(members.slabs)),
      numbers(std::move(members.numbers[kBlack])) {}

GridSolver::GridSolver(const PixelWeights& weights, const std::uint8_t* is_free, Executor& executor)
    : executor_(executor),
      board_(weights, is_free, executor),
      levels_(board_, PatchMembers(board_, executor), executor),
      multigrid_(levels_.graph, executor) {}

Outcome GridSolver::solve(const int* seeds, int count, double goal, int max_iter, bool may_give_up,
                          Tally& tally) const {
  if (may_give_up && !multigrid_.is_tight()) return {StopReason::kStalled};
  const std::array<Field<double>, 2> values{board_.field<double>(), board_.field<double>()};
  const auto for_pixels = [&](const auto& visit) {
    board_.for_lines([&](Index place, Index pixel, const Grid::Triple& /*at*/) {
      for (const Index end = place + board_.shape()[2]; place < end; ++place, ++pixel)
        visit(pixel, values[place & 1][place >> 1]);
    });
  };
  auto iteration = std::make_unique<GridIteration>(board_, levels_, multigrid_, executor_);
  Outcome total;
  for (int label = 0; label < count; ++label) {
    executor_.report({"labels", label, count});
    for_pixels([&](Index pixel, double& value) { value = seeds[pixel] == label + 1 ? 1 : 0; });
    const Outcome outcome = iteration->run(values, total.share_of(goal, label, 1, count), max_iter);
    total += outcome;
    if (may_give_up && total.needs_sturdier_method()) return total;
    if (label + 1 == count) iteration.reset();  // to make room for the answer
    for_pixels([&](Index pixel, double value) { tally.record(pixel, label, value); });
  }
  executor_.report({"labels", count, count});
  return total;
}

}  // namespace graphopt::detail
