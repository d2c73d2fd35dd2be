#include "walk/error_bound.hpp"

namespace graphopt::detail {

ErrorBound::ErrorBound(const Laplacian& graph, SystemSolver& solver, int max_iter,
                       Executor& executor)
    : graph_(graph),
      solver_(solver),
      max_iter_(max_iter),
      executor_(executor),
      low_(graph.size),
      residual_(graph.size),
      correction_(graph.size) {
  Buffer<double> degree(graph.size);
  for (int i = 0; i < graph.size; ++i) degree[i] = 1 / graph.inverse_degree[i];
  Buffer<double> steps(graph.size, 0.0);
  const double shortfall = reduce_residual(degree, steps, 0.25);
  if (shortfall > 0.5) return;
  double longest = 0;
  for (const double value : steps) longest = std::max(longest, value);
  longest_walk_ = 1.001 * longest / (1 - shortfall);
}

double ErrorBound::refine(const Buffer<double>& b, Buffer<double>& x, double goal) {
  if (longest_walk_ == kInfinity) return kInfinity;
  return longest_walk_ * reduce_residual(b, x, goal / longest_walk_) + 1e-15;  // low_ is dropped
}

/// Returns a bound on |residual| / degree, for x + low_.
double ErrorBound::reduce_residual(const Buffer<double>& b, Buffer<double>& x, double goal) {
  std::fill(low_.begin(), low_.end(), 0.0);
  double worst = measure_residual(b, x);
  for (int round = 0, idle = 0; worst > goal && round < 12 && idle < 3; ++round) {
    const double fraction = std::clamp(0.01 * goal / worst, 1e-7, round == 0 ? 1e-4 : 1e-2);
    solver_.solve(residual_.data(), correction_.data(), {0, fraction, max_iter_});
    for (int i = 0; i < graph_.size; ++i) {
      if (!std::isfinite(correction_[i].at[0])) return kInfinity;
    }
    for (int i = 0; i < graph_.size; ++i) {
      const double addend = low_[i] + correction_[i].at[0];
      const double sum = x[i] + addend;
      low_[i] = addend - (sum - x[i]);
      x[i] = sum;
    }
    const double before = std::exchange(worst, measure_residual(b, x));
    idle += worst > before / 4 ? 1 : 0;
  }
  return worst;
}

double ErrorBound::measure_residual(const Buffer<double>& b, const Buffer<double>& x) {
  using Wide = long double;
  constexpr Wide kRounding = std::numeric_limits<Wide>::epsilon();
  PerThread<double> worst(executor_, 0.0);
  executor_.for_ranges(graph_.size, 1 << 14, [&](Index begin, Index end, int thread) {
    executor_.poll();
    for (Index i = begin; i < end; ++i) {
      const Wide drain = graph_.ground[i] * (Wide{x[i]} + low_[i]);
      Wide residual = b[i] - drain;
      Wide magnitude = std::abs(b[i]) + std::abs(drain);
      graph_.for_neighbours(i, [&](int j, double weight) {
        const Wide high = Wide{x[i]} - x[j];
        const Wide low = Wide{low_[i]} - low_[j];
        residual -= weight * (high + low);
        magnitude += weight * (std::abs(high) + std::abs(low));
      });
      residual_[i] = {static_cast<double>(residual)};
      const Wide rounding =
          kRounding * static_cast<Wide>(graph_.entries_in(i, i + 1) + 4) * magnitude;
      const auto share =
          static_cast<double>((std::abs(residual) + rounding) * graph_.inverse_degree[i]);
      worst[thread] = std::isnan(share) ? kInfinity : std::max(worst[thread], share);
    }
  });
  for (int thread = 1; thread < worst.size(); ++thread)
    worst[0] = std::max(worst[0], worst[thread]);
  return worst[0];
}

}  // namespace graphopt::detail
