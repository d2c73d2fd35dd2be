#include "graphopt/statistics/bootstrap.hpp"

#include <map>

#include "base/memory.hpp"
#include "inference/bootstrap_job.hpp"
#include "learn/learn.hpp"

namespace graphopt {
namespace detail {
namespace {

using Outcomes = std::vector<BootstrapOutcome>;

std::vector<BootstrapDraw> plan_draws(int n_resamples, int n_subsets, Random& random) {
  constexpr int kShares = 10;  // evenly spaced, as in Epskamp, Borsboom and Fried (2018)
  constexpr double kLeastShare = 0.05, kMostShare = 0.75;
  std::vector<BootstrapDraw> draws(Index{n_resamples} + n_subsets);
  for (BootstrapDraw& draw : draws) draw.seed = random.seed();
  for (Index k = 0; k < n_subsets; ++k) {
    const double share = kLeastShare + (kMostShare - kLeastShare) * (k % kShares) / (kShares - 1);
    draws[n_resamples + k].dropped_share = std::round(1000 * share) / 1000;
  }
  return draws;
}

Outcomes fit_draws(const BootstrapJob& job, const std::vector<BootstrapDraw>& draws,
                   Executor& executor) {
  constexpr Index kMostBatches = 50;  // more balance the workers better, and each costs a trip
  constexpr Index kLargestSideBySide = 500;  // variables; beyond it one fit can use all the threads
  const Index step = (length(draws) + kMostBatches - 1) / kMostBatches;
  std::vector<BootstrapJob::Task> batches;
  for (Index first = 0; first < length(draws); first += step)
    batches.emplace_back(draws.begin() + first,
                         draws.begin() + std::min(first + step, length(draws)));
  std::vector<Outcomes> results(batches.size());
  std::atomic<Index> done{0};
  const auto fit_batch = [&](Index k, Executor& threads) {
    results[k] = job.run(batches[k], threads);
    executor.report({"batches", ++done, length(batches)});
  };
  if (executor.can_send()) {
    results = send_tasks("batches", job, batches, executor);
  } else if (job.observations.rows.cols > kLargestSideBySide) {
    for (Index k = 0; k < length(batches); ++k) fit_batch(k, executor);
  } else {
    executor.for_each(length(batches), [&](Index k, int /*thread*/) {
      Executor alone = executor.serial();
      fit_batch(k, alone);
    });
    executor.report({"batches", done, length(batches)});  // another thread may have ended last
  }
  Outcomes outcomes;
  for (Outcomes& batch : results)
    std::move(batch.begin(), batch.end(), std::back_inserter(outcomes));
  return outcomes;
}

Vector strengths_of(const SparseMatrix& weights) {
  Vector strengths = Vector::Zero(weights.cols());
  for (Index j = 0; j < weights.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(weights, j); entry; ++entry) {
      strengths[j] += std::abs(entry.value());
      strengths[entry.row()] += std::abs(entry.value());
    }
  }
  return strengths;
}

/// Strengths that cannot be had, or that do not vary, agree with nothing.
double agreement(const Vector& whole, const BootstrapOutcome& subset) {
  if (subset.weights.size() == 0) return 0;
  const Vector part = strengths_of(subset.weights);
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

/// Counts the failed and the doubtful among the first `count`, and returns the fits that exist.
std::vector<const SparseMatrix*> tally(const Outcomes& outcomes, int count, Bootstrap& result) {
  std::vector<const SparseMatrix*> fits;
  std::map<std::string, int> failures;
  int most = 0;
  for (int k = 0; k < count; ++k) {
    result.n_doubtful += outcomes[k].is_doubtful ? 1 : 0;
    if (outcomes[k].weights.size() > 0) {
      fits.push_back(&outcomes[k].weights);
    } else if (++failures[outcomes[k].failure] > most) {
      ++most;
      result.failure = outcomes[k].failure;
    }
  }
  result.n_failed = count - static_cast<int>(fits.size());
  require(!fits.empty(), count, " of ", count,
          " resamples could not be fitted, and are left out. For example: ", result.failure);
  return fits;
}

}  // namespace
}  // namespace detail

Bootstrap bootstrap_network(const Observations& observations, const LearnOptions& learning,
                            const BootstrapOptions& options) {
  using namespace detail;
  const int n_resamples = options.n_resamples, n_subsets = options.n_subsets.value_or(n_resamples);
  require(observations.has_rows(), "the bootstrap resamples rows, so it needs data, and not cov");
  require(n_resamples >= 2 && n_subsets >= 0,
          "the bootstrap needs at least two resamples, and no negative number of subsets");
  require(options.level > 0 && options.level < 1, "level must lie between 0 and 1, but is ",
          options.level);
  require_memory((200 + 20.0 * observations.size()) * (1.0 * n_resamples + n_subsets),
                 "keeping every resample's network", "lower n_resamples and n_subsets");
  Executor executor(learning.control);
  Random random(learning.seed, learning.random);
  BootstrapJob job{learning, SentObservations(observations)};
  job.options.control = executor.nested();
  Bootstrap result;
  result.whole = learn(observations, job.options, random);

  // These know only the whole table.
  job.options.resamples.clear();
  job.options.solve_resamples = {};
  job.options.screen = {};
  const std::vector<BootstrapDraw> draws = plan_draws(n_resamples, n_subsets, random);
  Outcomes outcomes = fit_draws(job, draws, executor);

  const std::vector<const SparseMatrix*> fits = tally(outcomes, n_resamples, result);
  for (int k = 0; k < n_resamples && !result.doubtful; ++k)
    if (outcomes[k].is_doubtful) result.doubtful = job.fit(draws[k], executor);
  const SparseMatrix whole = edge_weights(result.whole.network);
  summarise_edges(whole, fits, options.level, result.whole.path.size() > 1, result, executor);
  result.strengths.resize(length(fits), observations.size());
  for (Index k = 0; k < length(fits); ++k) result.strengths.row(k) = strengths_of(*fits[k]);
  const Vector strengths = strengths_of(whole);
  for (Index k = n_resamples; k < length(draws); ++k) {
    result.dropped_shares.push_back(draws[k].dropped_share);
    result.strength_correlations.push_back(agreement(strengths, outcomes[k]));
  }
  for (Index k = 0; k < length(draws); ++k) {
    if (k < n_resamples && outcomes[k].weights.size() == 0) continue;
    (k < n_resamples ? result.resample_weights : result.subset_weights)
        .emplace_back()
        .swap(outcomes[k].weights);
  }
  return result;
}

}  // namespace graphopt
