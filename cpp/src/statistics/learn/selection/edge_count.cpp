// The alpha that comes nearest to a number of edges: down until there are enough, and then
// bisection.
#include "statistics/learn/selection/selection.hpp"

namespace graphopt::detail {

LearnedNetwork choose_by_edge_count(PenalizedMethod& method, Index n_edges) {
  constexpr Index kMostFits = 60;
  constexpr double kLeastRatio = 1e-7;  // to the largest alpha; below it the penalty is rounding
  constexpr double kResolution =
      1e-5;  // edges that enter within this share of alpha enter together
  // Short steps do not overshoot into slow, dense fits. Once many have not sufficed, they lengthen.
  constexpr double kShortStep = 0.8, kLongStep = 0.4;
  constexpr Index kShortSteps = 15;
  require(n_edges >= 0, "n_edges cannot be negative");
  const double largest = method.largest_alpha();
  double too_few = 2 * largest;
  double too_many = 0;
  LearnedNetwork result;
  std::vector<NetworkFit>& path = result.path;
  for (double alpha = largest; length(path) < kMostFits && alpha >= kLeastRatio * largest;) {
    std::optional<NetworkFit> fit =
        path.empty() ? method.fit(alpha) : method.try_fit(alpha, &path.back());
    (!fit || fit->edges() > n_edges ? too_many : too_few) = alpha;
    if (fit) path.push_back(std::move(*fit));
    method.executor().report({"alphas", length(path), 0});
    if (path.back().edges() == n_edges || too_few - too_many <= kResolution * too_few) break;
    alpha = too_many > 0 ? halfway(too_few, too_many)
                         : alpha * (length(path) < kShortSteps ? kShortStep : kLongStep);
  }
  std::sort(path.begin(), path.end(),
            [](const auto& a, const auto& b) { return a.alpha > b.alpha; });
  for (const NetworkFit& fit : path)
    result.scores.push_back(std::abs(static_cast<double>(fit.edges() - n_edges)));
  choose_least_score(result);
  return result;
}

}  // namespace graphopt::detail
