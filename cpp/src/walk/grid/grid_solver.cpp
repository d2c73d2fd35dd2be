#include "walk/grid/grid_solver.hpp"

namespace graphopt::detail {
namespace {

/// How much larger the error may be than its estimate. The slower the estimate has fallen, the
/// more of the error lies where the preconditioner sees only a part of it.
double pessimism(double estimate, int iterations) {
  constexpr double kScale = 0.6, kMost = 30;  // so that few errors in a thousand pass the tolerance
  const double progress = 1 - std::pow(std::min(estimate, 0.5), 1.0 / iterations);
  return std::clamp(kScale / (progress * progress * progress), 1.0, kMost);
}

/// The vectors of a solve, and the steps that work on them.
class GridIteration {
 public:
  GridIteration(const Board& board, const Patches& patches, const Multigrid& multigrid,
                Executor& executor)
      : board_(board),
        patches_(patches),
        executor_(executor),
        cycle_(multigrid, executor),
        coarse_loads_(patches.graph.size),
        coarse_solution_(patches.graph.size + 1, Lanes<1>{}) {}

  /// `values` holds the fixed pixels' values of each colour, and zeros; then the solution.
  Outcome run(const std::array<Field<double>, 2>& values, const Stopping& stopping) {
    constexpr int kIterationsADigit = 20;  // it usually takes two, and up to six
    // The weights that the steps see are rounded, so the residual drifts by a part of the error at
    // which it was last found exactly. It is found again long before that could show.
    constexpr double kDrift = 5e-7, kRefreshAt = 1e-4;
    DigitWatch watch(kIterationsADigit);
    const auto refresh = [&] {
      board_.true_residual(values[kBlack], values[kRed], averages_, residual_);
      step_by(0, values[kBlack]);
    };
    const auto ending = [&](StopReason stop, int iterations) {
      board_.fill_red(values[kBlack], values[kRed]);
      return Outcome{stop, iterations};
    };
    refresh();
    double energy = 0, refreshed_at = 1;
    for (int iteration = 1; iteration <= stopping.max_iter; ++iteration) {
      const Sums estimate = precondition();
      if (!std::isfinite(estimate.first)) return ending(StopReason::kStalled, iteration);
      const Sums along = turn(energy > 0 ? estimate.first / energy : 0);
      energy = along.first;
      const double step = energy > 0 ? along.second / energy : 0;
      step_by(step, values[kBlack]);
      const double error = std::max(estimate.largest, std::abs(step) * along.largest);
      executor_.report({"iterations", iteration, 0, error});
      const double drift = kDrift * refreshed_at;
      if (std::max(error * pessimism(error, iteration), drift) <= stopping.error)
        return ending(StopReason::kConverged, iteration);
      if (watch.is_slow_at(error)) return ending(StopReason::kStalled, iteration);
      if (error <= kRefreshAt * refreshed_at) {
        refresh();
        refreshed_at = std::max(error, drift);
      }
    }
    return ending(StopReason::kMaxIter, stopping.max_iter);
  }

 private:
  /// On each side of the coarse correction. They cost little beside it, so several pay.
  static constexpr int kSweeps = 3;

  struct Sums {
    double first = 0, second = 0, largest = 0;
    void operator+=(const Sums& other) {
      *this = {first + other.first, second + other.second, std::max(largest, other.largest)};
    }
  };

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
    executor_.for_each(length(patches_.slabs), [&](Index s, int /*thread*/) {
      const Patches::Slab slab = patches_.slabs[s];
      Lanes<1>* sums = coarse_loads_.data() - 1;
      std::fill(sums + 1 + slab.first_patch, sums + 1 + slab.end_patch, Lanes<1>{});
      alignas(64) double outflow[kRun];
      const int* of = patches_.of.data();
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
      const int* of = patches_.of.data();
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
  const Patches& patches_;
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

GridSolver::GridSolver(const PixelWeights& weights, const std::uint8_t* is_free, Executor& executor)
    : executor_(executor),
      board_(weights, is_free, executor),
      patches_(board_, executor),
      multigrid_(patches_.graph, executor) {}

Outcome GridSolver::solve(const int* seeds, int count, const Stopping& stopping, bool may_give_up,
                          Tally& tally) const {
  if (may_give_up && !multigrid_.is_tight()) return {StopReason::kStalled};
  const std::array<Field<double>, 2> values{board_.field<double>(), board_.field<double>()};
  const auto for_pixels = [&](const auto& visit) {
    board_.for_lines([&](Index place, Index pixel, const Grid::Triple& /*at*/) {
      for (const Index end = place + board_.shape()[2]; place < end; ++place, ++pixel)
        visit(pixel, values[place & 1][place >> 1]);
    });
  };
  auto iteration = std::make_unique<GridIteration>(board_, patches_, multigrid_, executor_);
  Outcome worst;
  for (int label = 0; label < count; ++label) {
    executor_.report({"labels", label, count});
    for_pixels([&](Index pixel, double& value) { value = seeds[pixel] == label + 1 ? 1 : 0; });
    const Outcome outcome = iteration->run(values, stopping);
    if (may_give_up && outcome.stop == StopReason::kStalled) return outcome;
    worst = {std::max(worst.stop, outcome.stop), std::max(worst.n_iter, outcome.n_iter)};
    if (label + 1 == count) iteration.reset();  // to make room for the answer
    for_pixels([&](Index pixel, double value) { tally.record(pixel, label, value); });
  }
  executor_.report({"labels", count, count});
  return worst;
}

}  // namespace graphopt::detail
