// StARS (Liu, Roeder and Wasserman, 2010): the densest graph on which subsamples agree.
#include <map>

#include "statistics/learn/selection/resampler.hpp"
#include "statistics/learn/selection/selection.hpp"

namespace graphopt::detail {
namespace {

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

// Among few variables, instability also peaks wherever true edges enter together, and falls again
// once they are in. So the choice is the least stable alpha, not the last before the first peak.
LearnedNetwork choose_by_stability(PenalizedMethod& method, Resampler& subsamples,
                                   const CriterionOptions& options) {
  const std::vector<double> grid = starting_grid(method, options);
  const bool is_small = method.source().size() <= kSmallProblem;
  // A dense graph also looks stable once alpha is so low that every subsample takes every pair.
  const double noise = method.alpha_for(
      std::sqrt(method.source().n_samples() / method.source().summary().effective_rows /
                subsamples.rows_in_each()));
  constexpr Index kStretch = 2;  // alphas at a time; the dense fits past the choice are slow
  constexpr int kBisections = 2;
  std::map<double, Agreement, std::greater<>> seen;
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
      seen[alphas[k]] = agreement_at(results, k, method.knowledge().pairs);
    return reached == length(alphas) && is_stable(*seen.rbegin());
  };
  descend_in_stretches(grid, options, !options.alphas.empty() || is_small, kStretch, compare);
  if (seen.empty()) throw Unbounded("some subsample has no fit at any alpha; give larger alphas");
  for (int step = 0; may_refine(options) && step < kBisections && std::next(choice()) != seen.end();
       ++step) {
    compare({halfway(choice()->first, std::next(choice())->first)});
  }

  LearnedNetwork result;
  std::vector<double> alphas;
  alphas.reserve(seen.size());
  for (const auto& [alpha, agreement] : seen) alphas.push_back(alpha);
  result.path = method.path(alphas, true);
  for (const NetworkFit& fit : result.path) result.scores.push_back(seen[fit.alpha].instability);
  result.chosen =
      static_cast<int>(std::min(std::distance(seen.begin(), choice()), length(result.path) - 1));
  result.frequency = seen[result.path[result.chosen].alpha].frequency;
  note_ends(result, method.knowledge());
  return result;
}

}  // namespace graphopt::detail
