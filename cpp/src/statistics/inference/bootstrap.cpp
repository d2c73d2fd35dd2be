#include "graphopt/statistics/bootstrap.hpp"

#include <map>

#include "base/memory.hpp"
#include "graphopt/statistics/node_measures.hpp"
#include "statistics/inference/refits.hpp"
#include "statistics/learn/learn.hpp"

namespace graphopt {
namespace detail {
namespace {

std::vector<Draw> plan_bootstrap(int n_resamples, int n_subsets, Random& random) {
  constexpr int kShares = 10;  // evenly spaced, as in Epskamp, Borsboom and Fried (2018)
  constexpr double kLeastShare = 0.05, kMostShare = 0.75;
  std::vector<Draw> draws;
  plan_draws(Draw::Kind::kBootstrap, n_resamples, random, draws);
  plan_draws(Draw::Kind::kSubset, n_subsets, random, draws);
  for (Index k = 0; k < n_subsets; ++k) {
    const double share = kLeastShare + (kMostShare - kLeastShare) * (k % kShares) / (kShares - 1);
    draws[n_resamples + k].dropped_share = std::round(1000 * share) / 1000;
  }
  return draws;
}

Vector strengths_of(const SparseMatrix& triangle) {
  return node_measure(triangle.selfadjointView<Eigen::Lower>(), NodeMeasure::kStrength);
}

/// Strengths that cannot be had, or that do not vary, agree with nothing.
double agreement(const Vector& whole, const Refit& subset) {
  if (!subset.exists()) return 0;
  const Vector part = strengths_of(subset.weights[0]);
  const Vector a = whole.array() - whole.mean(), b = part.array() - part.mean();
  return std::min(a.norm(), b.norm()) > 1e-12 * std::sqrt(a.size())
             ? a.dot(b) / (a.norm() * b.norm())
             : 0;
}

/// By linear interpolation.
double quantile(const std::vector<double>& sorted, double share) {
  const double place = share * (length(sorted) - 1);
  const auto below = static_cast<Index>(place), above = std::min(below + 1, length(sorted) - 1);
  return sorted[below] + (place - below) * (sorted[above] - sorted[below]);
}

/// A resample's stricter criterion shrinks its weights more. Only those that are edges move.
void centre_on(double estimate, std::vector<double>& weights) {
  if (estimate == 0 || weights.empty()) return;
  std::sort(weights.begin(), weights.end());
  const double shift = estimate - quantile(weights, 0.5);
  for (double& weight : weights) weight += shift;
}

void summarise_edges(const SparseMatrix& whole, const std::vector<const SparseMatrix*>& fits,
                     double level, bool is_centred, Bootstrap& result, Executor& executor) {
  for (int j = 0; j < whole.cols(); ++j) {
    executor.poll();
    std::map<int, std::vector<double>> weights;  // by the other end
    for (SparseMatrix::InnerIterator entry(whole, j); entry; ++entry)
      weights.try_emplace(entry.index());
    for (const SparseMatrix* fit : fits)
      for (SparseMatrix::InnerIterator entry(*fit, j); entry; ++entry)
        weights[entry.index()].push_back(entry.value());
    for (const auto& [i, present] : weights) {
      std::vector<double> all = present;
      if (is_centred) centre_on(whole.coeff(i, j), all);
      all.resize(fits.size(), 0);
      std::sort(all.begin(), all.end());
      result.first.push_back(j);
      result.second.push_back(i);
      result.estimate.push_back(whole.coeff(i, j));
      result.frequency.push_back(1 - static_cast<double>(std::count(all.begin(), all.end(), 0.0)) /
                                         length(all));
      result.lower.push_back(quantile(all, (1 - level) / 2));
      result.upper.push_back(quantile(all, (1 + level) / 2));
    }
  }
}

}  // namespace
}  // namespace detail

Bootstrap bootstrap_network(const Observations& observations, const LearnOptions& learning,
                            const BootstrapOptions& options) {
  using namespace detail;
  const int n_resamples = options.n_resamples, n_subsets = options.n_subsets.value_or(n_resamples);
  require(observations.has_rows(), "the bootstrap resamples rows, so it needs data, and not cov");
  check_count("n_resamples", n_resamples, 2);
  check_count("n_subsets", n_subsets, 0);
  check_level(options.level);
  require_memory((200 + 20.0 * observations.size()) * (1.0 * n_resamples + n_subsets),
                 "keeping every resample's network", "lower n_resamples and n_subsets");
  Executor executor(learning.control);
  Random random(learning.seed, learning.random);
  LearnOptions own = learning;
  own.control = executor.nested();
  Bootstrap result;
  result.whole = learn(observations, own, random);

  const RefitJob job(observations, own);
  const std::vector<Draw> draws = plan_bootstrap(n_resamples, n_subsets, random);
  std::vector<Refit> refits = refit_all(job, draws, executor);
  const Failures failures = count_failures(refits.data(), n_resamples, "resamples");
  result.n_failed = failures.count;
  result.failure = failures.commonest;
  std::vector<const SparseMatrix*> fits;
  for (int k = 0; k < n_resamples; ++k) {
    if (refits[k].exists()) fits.push_back(refits[k].weights.data());
    if (refits[k].is_doubtful && result.n_doubtful++ == 0)
      result.doubtful = job.fit(observations, draws[k], executor)[0];
  }
  const SparseMatrix whole = edge_weights(result.whole.network);
  summarise_edges(whole, fits, options.level, result.whole.path.size() > 1, result, executor);
  result.strengths.resize(length(fits), observations.size());
  for (Index k = 0; k < length(fits); ++k) result.strengths.row(k) = strengths_of(*fits[k]);
  const Vector strengths = strengths_of(whole);
  for (Index k = n_resamples; k < length(draws); ++k) {
    result.dropped_shares.push_back(draws[k].dropped_share);
    result.strength_correlations.push_back(agreement(strengths, refits[k]));
  }
  for (Index k = 0; k < length(draws); ++k) {
    if (k < n_resamples && !refits[k].exists()) continue;
    SparseMatrix& kept =
        (k < n_resamples ? result.resample_weights : result.subset_weights).emplace_back();
    if (refits[k].exists()) kept.swap(refits[k].weights[0]);
  }
  return result;
}

}  // namespace graphopt
