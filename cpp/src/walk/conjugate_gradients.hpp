// Preconditioned conjugate gradients, stopped by the error rather than the residual.
//
// A cluster that hangs on by weak edges has a tiny residual whatever its value. The preconditioner
// divides by those weights, so its output z estimates the error itself, everywhere alike, as
// long as every aggregate is sound.
#pragma once

#include "walk/iteration.hpp"
#include "walk/multigrid.hpp"

namespace graphopt::detail {

/// Conjugate gradients tune their steps to wherever the energy is, and a region of far lighter
/// edges has none. Fixed steps (Polyak, 1964) serve every region alike, at some 15 iterations a
/// digit.
enum class Steps { kConjugate, kFixed };

/// Solves L x = r from zero, and uses r up.
template <class Value>
Outcome conjugate_gradients(const Multigrid& grid, Steps steps, Value* r, Value* x,
                            const Stopping& stopping, Executor& executor) {
  struct Sums {
    Value first{};
    Value second{};
    double largest = 0;
    __attribute__((always_inline)) void operator+=(const Sums& other) {
      first += other.first;
      second += other.second;
      largest = std::max(largest, other.largest);
    }
  };
  const Laplacian& graph = grid.graph(0);
  const auto over_nodes = [&](const auto& term) {
    return executor.sum_ranges(graph.size, graph.chunk, [&](Index begin, Index end, int) {
      Sums sums;
      for (Index i = begin; i < end; ++i) sums += term(i);
      return sums;
    });
  };
  Cycle<Value> cycle(grid, executor);
  Buffer<Value> z(graph.size);
  Buffer<Value> direction(graph.size);
  Buffer<Value> image(graph.size);
  over_nodes([&](Index i) {
    x[i] = direction[i] = image[i] = Value{};
    return Sums{};
  });

  constexpr int kIterationsADigit = 40;  // it usually takes two or three
  DigitWatch watch(kIterationsADigit);
  // The best for a preconditioned spectrum from 0.01 to 1.6, and convergent for any below 1.6.
  constexpr double kFixedStep = 2.15;
  constexpr double kFixedMomentum = 0.73;
  Value energy{};
  double scale = 0;
  for (int iteration = 1; iteration <= stopping.max_iter; ++iteration) {
    cycle.apply(r, z.data());
    const Sums estimate =
        over_nodes([&](Index i) { return Sums{z[i] * image[i], {}, z[i].largest()}; });
    if (!estimate.first.is_finite()) return {StopReason::kStalled, iteration};

    // L is applied to z, and the direction's image follows by the same recurrence.
    const Value momentum =
        steps == Steps::kFixed ? Value::all(-kFixedMomentum) : estimate.first.over(energy);
    const Sums along = over_nodes([&](Index i) {
      direction[i] = z[i] - momentum * direction[i];
      image[i] = graph.outflow(i, z.data()) - momentum * image[i];
      return Sums{direction[i] * image[i], direction[i] * r[i]};
    });
    energy = along.first;
    const Value step = steps == Steps::kFixed ? Value::all(kFixedStep) : along.second.over(energy);
    const double moved = over_nodes([&](Index i) {
                           const Value move = step * direction[i];
                           x[i] += move;
                           r[i] = r[i] - step * image[i];
                           return Sums{{}, {}, move.largest()};
                         }).largest;

    const double error = std::max(estimate.largest, moved);
    scale = std::max(scale, std::min(moved, 1.0));
    executor.report({"iterations", iteration, 0, error});
    if (error <= std::max(stopping.error, stopping.fraction * scale))
      return {StopReason::kConverged, iteration};
    if (watch.is_slow_at(error)) return {StopReason::kStalled, iteration};
  }
  return {StopReason::kMaxIter, stopping.max_iter};
}

}  // namespace graphopt::detail
