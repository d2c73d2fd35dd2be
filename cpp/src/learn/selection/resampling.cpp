// Cross-validation and StARS. Both go down the grid a few alphas at a time, and then refine.
#include <map>

#include "learn/selection/resampler.hpp"
#include "learn/selection/selection.hpp"

namespace graphopt::detail {
namespace {

template <class Score>
using ByAlpha = std::map<double, Score, std::greater<>>;

/// Calls compare(alphas) for stretches of the grid until it returns false, and then beyond the
/// grid. It is told whether the whole grid has been seen.
template <class Compare>
void go_down(const std::vector<double>& grid, const LearnOptions& options, bool at_once,
             Index stretch, const Compare& compare) {
  const Index size = length(grid);
  for (Index begin = 0, end = at_once ? size : std::min(size, 2 * stretch); begin < size;
       begin = end, end = std::min(size, end + stretch)) {
    if (!compare({grid.begin() + begin, grid.begin() + end})) return;
  }
  if (!options.alphas.empty() || size == 1) return;
  double alpha = grid.back();
  while (alpha > 2 * kLeastAlphaRatio * grid[0] && compare({alpha / std::sqrt(2), alpha / 2}))
    alpha /= 2;
}

template <class Score>
std::vector<double> alphas_in(const ByAlpha<Score>& scores) {
  std::vector<double> alphas;
  alphas.reserve(scores.size());
  for (const auto& [alpha, score] : scores) alphas.push_back(alpha);
  return alphas;
}

double halfway(double a, double b) { return std::sqrt(a) * std::sqrt(b); }

struct Agreement {
  double instability = 0;
  double density = 0;
  SparseMatrix frequency;
};

Agreement agreement_at(const std::vector<ResampleResult>& results, Index k, double pairs) {
  Agreement agreement{0, 0, SparseMatrix(results[0].graphs[k].rows(), results[0].graphs[k].cols())};
  for (const ResampleResult& result : results) {
    SparseMatrix present = result.graphs[k];
    present.coeffs().setOnes();
    agreement.frequency += present;
  }
  agreement.frequency /= static_cast<double>(results.size());
  const auto shares = agreement.frequency.coeffs();  // each pair twice
  agreement.instability = (shares * (1 - shares)).sum() / std::max(pairs, 1.0);
  agreement.density = shares.sum() / 2 / std::max(pairs, 1.0);
  return agreement;
}

}  // namespace

LearnedNetwork choose_by_cross_validation(Fitter& fitter, Resampler& folds,
                                          const LearnOptions& options) {
  ByAlpha<double> losses;
  ByAlpha<NetworkFit> fits;  // to all the rows
  const auto best = [&] {
    return std::min_element(losses.begin(), losses.end(),
                            [](const auto& a, const auto& b) { return a.second < b.second; });
  };
  const auto compare = [&](const std::vector<double>& alphas) {
    const std::vector<ResampleResult> results = folds.solve(alphas, [&](Executor& executor) {
      Fitter whole(fitter.source(), options, executor);
      for (NetworkFit& fit :
           (&executor == &fitter.executor() ? fitter : whole).path(alphas, fits.empty()))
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
  const bool adapts = options.alphas.empty() && options.n_alphas > 1;
  go_down(starting_grid(fitter, options), options,
          !adapts || fitter.source().size() <= kSmallProblem, 5, compare);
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
  result.chosen = static_cast<int>(std::min_element(result.scores.begin(), result.scores.end()) -
                                   result.scores.begin());
  note_ends(result, fitter.knowledge());
  return result;
}

// Among few variables, instability also peaks wherever true edges enter together, and falls again
// once they are in. So the choice is the least stable alpha, not the last before the first peak.
LearnedNetwork choose_by_stability(Fitter& fitter, Resampler& subsamples,
                                   const LearnOptions& options) {
  require(options.instability > 0 && options.instability <= 0.5,
          "instability must lie in (0, 0.5], but is ", options.instability);
  const std::vector<double> grid = starting_grid(fitter, options);
  const bool is_small = fitter.source().size() <= kSmallProblem;
  // A dense graph also looks stable once alpha is so low that every subsample takes every pair.
  const double noise = fitter.alpha_for(1 / std::sqrt(subsamples.rows_in_each()));
  ByAlpha<Agreement> seen;
  const auto is_stable = [&](const auto& step) {
    return step.second.instability <= options.instability &&
           (step.second.density <= 0.5 || step.first >= noise);
  };
  const auto choice = [&] {
    const auto last = std::find_if(seen.rbegin(), seen.rend(), is_stable);
    return last == seen.rend() ? seen.begin() : std::prev(last.base());
  };
  const auto compare = [&](const std::vector<double>& alphas) {
    const std::vector<ResampleResult> results = subsamples.solve(alphas);
    Index reached = length(alphas);
    for (const ResampleResult& result : results) reached = std::min(reached, length(result.graphs));
    for (Index k = 0; k < reached; ++k)
      seen[alphas[k]] = agreement_at(results, k, fitter.knowledge().pairs);
    return reached == length(alphas) && is_stable(*seen.rbegin());
  };
  const bool adapts = options.alphas.empty() && options.n_alphas > 1;
  go_down(grid, options, !options.alphas.empty() || is_small, 2, compare);
  if (seen.empty()) throw Unbounded("some subsample has no fit at any alpha; give larger alphas");
  for (int step = 0; adapts && step < 2 && std::next(choice()) != seen.end(); ++step) {
    compare({halfway(choice()->first, std::next(choice())->first)});
  }

  LearnedNetwork result;
  result.path = fitter.path(alphas_in(seen), true);
  for (const NetworkFit& fit : result.path) result.scores.push_back(seen[fit.alpha].instability);
  result.chosen =
      static_cast<int>(std::min(std::distance(seen.begin(), choice()), length(result.path) - 1));
  result.frequency = seen[result.path[result.chosen].alpha].frequency;
  note_ends(result, fitter.knowledge());
  return result;
}

}  // namespace graphopt::detail
