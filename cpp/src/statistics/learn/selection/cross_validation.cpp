// The alpha with the least loss on held-out folds.
#include <map>

#include "statistics/learn/selection/resampler.hpp"
#include "statistics/learn/selection/selection.hpp"

namespace graphopt::detail {

LearnedNetwork choose_by_cross_validation(PenalizedMethod& method, Resampler& folds,
                                          const CriterionOptions& options) {
  constexpr Index kStretch = 5;  // alphas at a time
  std::map<double, double, std::greater<>> losses;
  std::map<double, NetworkFit, std::greater<>> fits;  // to all the rows
  const auto best = [&] {
    return std::min_element(losses.begin(), losses.end(),
                            [](const auto& a, const auto& b) { return a.second < b.second; });
  };
  const auto compare = [&](const std::vector<double>& alphas) {
    const std::vector<ResampleResult> results = folds.solve(alphas, [&](Executor& executor) {
      const auto own = &executor == &method.executor()
                           ? nullptr
                           : penalized_method(method.source(), method.options(), executor);
      for (NetworkFit& fit : (own ? *own : method).path(alphas, fits.empty()))
        fits[fit.alpha] = std::move(fit);
    });
    for (Index k = 0; k < length(alphas); ++k) {
      double total = 0;
      for (const ResampleResult& fold : results)
        total += k < length(fold.losses) ? fold.losses[k] : kInfinity;
      losses[alphas[k]] = total / static_cast<double>(results.size());
    }
    // The loss is smooth, and has one minimum.
    return losses.rbegin()->second < kInfinity &&
           losses.rbegin()->second <= best()->second + 1e-9 * std::abs(best()->second);
  };
  const bool adapts = may_refine(options);
  descend_in_stretches(starting_grid(method, options), options,
                       !adapts || method.source().size() <= kSmallProblem, kStretch, compare);
  std::vector<double> nearby;
  if (best() != losses.begin()) nearby.push_back(halfway(std::prev(best())->first, best()->first));
  if (std::next(best()) != losses.end())
    nearby.push_back(halfway(std::next(best())->first, best()->first));
  if (adapts && !nearby.empty()) compare(nearby);

  LearnedNetwork result;
  for (auto& [alpha, fit] : fits) {
    result.path.push_back(std::move(fit));
    result.scores.push_back(losses[alpha]);
  }
  choose_least_score(result);
  note_ends(result, method.knowledge());
  return result;
}

}  // namespace graphopt::detail
