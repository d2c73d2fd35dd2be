#include "statistics/inference/refits.hpp"

#include <map>

#include "data/negative_controls.hpp"
#include "data/resamples.hpp"
#include "statistics/learn/learn.hpp"

namespace graphopt::detail {
namespace {

std::vector<RowSet> draw_rows(const RefitJob& job, const Observations& whole, const Draw& draw,
                              Random& random) {
  switch (draw.kind) {
    case Draw::Kind::kSubset:
      return {draw_subset(whole, 1 - draw.dropped_share, random)};
    case Draw::Kind::kHalves: {
      const RowSet half = draw_subset(whole, 0.5, random);
      return {half, other_rows(whole, half)};
    }
    case Draw::Kind::kGroups:
      return draw_groups(whole, job.group_sizes, random);
    case Draw::Kind::kOccasions:
      return draw_occasions(whole, static_cast<int>(job.group_sizes.size()), random);
    default:
      return {draw_bootstrap_sample(whole, random)};
  }
}

bool is_doubtful(const LearnedNetwork& learnt) {
  return !learnt.network.converged || learnt.thin_pairs > 0 || learnt.ridge > 0 ||
         learnt.at_end != 0 || learnt.misses_edge_count;
}

}  // namespace

SparseMatrix edge_weights(const NetworkFit& fit) {
  if (fit.precision.size() == 0) return fit.graph.triangularView<Eigen::StrictlyLower>();
  SparseMatrix weights = fit.precision.triangularView<Eigen::StrictlyLower>();
  const Vector roots = fit.precision.diagonal().cwiseSqrt();
  for (Index j = 0; j < weights.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(weights, j); entry; ++entry)
      entry.valueRef() /= -roots[entry.row()] * roots[j];
  }
  return weights;
}

RefitJob::RefitJob(const Observations& whole, LearnOptions learning)
    : options(std::move(learning)), observations(whole) {
  options.resampling.rows.clear();  // they are the whole table's
  options.criterion.keeps_path = false;
}

std::vector<LearnedNetwork> RefitJob::fit(const Observations& whole, const Draw& draw,
                                          Executor& executor) const {
  Random random(draw.seed);
  LearnOptions own = options;
  own.control = executor.nested();
  std::vector<LearnedNetwork> fits;
  if (draw.kind == Draw::Kind::kControl) {
    fits.push_back(learn(draw_control(whole, negative_control, random), own, random));
    return fits;
  }
  for (const RowSet& rows : draw_rows(*this, whole, draw, random)) {
    const Observations drawn = whole.on_rows(rows);
    ObservationOptions model = drawn.options();
    model.is_resample = draw.kind == Draw::Kind::kBootstrap;
    fits.push_back(learn(Observations::borrowing(drawn.rows(), model), own, random));
  }
  return fits;
}

RefitJob::Result RefitJob::run(const Task& draws, Executor& executor) const {
  const Observations whole = observations.open();
  Result refits(draws.size());
  for (Index k = 0; k < length(draws); ++k) {
    try {
      for (const LearnedNetwork& learnt : fit(whole, draws[k], executor)) {
        refits[k].weights.push_back(edge_weights(learnt.network));
        refits[k].is_doubtful |= is_doubtful(learnt);
      }
    } catch (const InvalidInput& error) {
      refits[k].failure = error.what();
    }
  }
  return refits;
}

void plan_draws(Draw::Kind kind, int count, Random& random, std::vector<Draw>& draws) {
  for (int k = 0; k < count; ++k) draws.push_back({kind, random.seed()});
}

std::vector<Refit> refit_all(const RefitJob& job, const std::vector<Draw>& draws,
                             Executor& executor) {
  constexpr Index kMostBatches = 50;  // more balance the workers better, and each costs a trip
  constexpr Index kLargestSideBySide = 500;  // variables; beyond it one fit can use all the threads
  const Index step = (length(draws) + kMostBatches - 1) / kMostBatches;
  std::vector<RefitJob::Task> batches;
  for (Index first = 0; first < length(draws); first += step)
    batches.emplace_back(draws.begin() + first,
                         draws.begin() + std::min(first + step, length(draws)));
  std::vector<RefitJob::Result> results(batches.size());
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
  std::vector<Refit> refits;
  for (RefitJob::Result& batch : results)
    std::move(batch.begin(), batch.end(), std::back_inserter(refits));
  return refits;
}

Failures count_failures(const Refit* first, int count, const char* what) {
  Failures failures;
  std::map<std::string, int> reasons;
  int most = 0;
  for (const Refit* refit = first; refit != first + count; ++refit) {
    if (refit->exists()) continue;
    ++failures.count;
    if (++reasons[refit->failure] <= most) continue;
    ++most;
    failures.commonest = refit->failure;
  }
  require(failures.count < count, count, " of ", count, " ", what,
          " could not be fitted, and are left out. For example: ", failures.commonest);
  return failures;
}

}  // namespace graphopt::detail
