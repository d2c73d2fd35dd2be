#include "statistics/learn/selection/resampler.hpp"

namespace graphopt::detail {

ResampledData::ResampledData(const Observations& whole, const RowSet& rows, bool held_out,
                             Executor& executor)
    : ResampledData(whole.on_rows(held_out ? other_rows(whole, rows) : rows),
                    held_out ? std::optional(whole.on_rows(rows)) : std::nullopt, executor) {}

ResampledData::ResampledData(const Observations& fitted, const std::optional<Observations>& held,
                             Executor& executor)
    : train_(fitted.correlations(executor.nested())) {
  if (held) test_.emplace(*held, fitted, executor);
}

ResampleResult ResampledData::solve(const std::vector<double>& alphas, MethodOptions options,
                                    Executor& executor) const {
  // A resample is solved 50 times less exactly, which is quicker, as far as that stays well below
  // its own noise.
  constexpr double kLooser = 50, kLoosest = 5e-5;
  options.tol = std::max(options.tol, std::min(kLooser * options.tol, kLoosest));
  const Correlations weighted = train_.with_penalty_weights(options.penalty_weights);
  const auto method = penalized_method(weighted, options, executor);
  ResampleResult result;
  for (NetworkFit& fit : method->path(alphas, false)) {
    if (!test_) {
      result.graphs.push_back(std::move(fit.graph));
      continue;
    }
    try {
      result.losses.push_back(loss_of(*method, fit, &*test_));
    } catch (const Unbounded&) {
      break;
    }
  }
  return result;
}

ResampleResult ResampleJob::run(const Task& resample, Executor& executor) const {
  return ResampledData(observations.open(), resample.rows, resample.held_out, executor)
      .solve(resample.alphas, options, executor);
}

Resampler::Resampler(const Observations& observations, const LearnOptions& options, Random& random,
                     Executor& executor)
    : observations_(observations),
      options_(options.method),
      executor_(executor),
      held_out_(options.criterion.name == Criterion::kCrossValidation),
      rows_(options.resampling.rows) {
  require(observations.has_rows(),
          "cross-validation and StARS resample rows, so they need the data; ",
          "from a covariance, choose alpha by the BIC or a number of edges");
  if (rows_.empty()) {
    rows_ = held_out_ ? draw_folds(observations, options.resampling.n_folds, random)
                      : draw_subsamples(observations, options.resampling.n_subsamples, random);
  }
  require(count() >= 2, "there must be at least two folds or subsamples");
}

std::vector<ResampleResult> Resampler::solve(const std::vector<double>& alphas,
                                             const std::function<void(Executor&)>& beside) {
  constexpr double kMostKept = 5e7;  // numbers; keeping them saves estimating them again
  const double size = observations_.size();
  const bool is_sent = executor_.can_send();
  if (!is_sent && count() * size * (size + observations_.rows().rows()) <= kMostKept)
    return solve_side_by_side(alphas, beside);
  if (beside) beside(executor_);
  return is_sent ? solve_elsewhere(alphas) : solve_in_turn(alphas);
}

std::vector<ResampleResult> Resampler::solve_elsewhere(const std::vector<double>& alphas) {
  std::vector<Resample> jobs;
  jobs.reserve(count());
  for (const RowSet& rows : rows_) jobs.push_back({rows, alphas, held_out_});
  return send_tasks(stage(), ResampleJob{options_, SentObservations(observations_)}, jobs,
                    executor_);
}

std::vector<ResampleResult> Resampler::solve_in_turn(const std::vector<double>& alphas) {
  std::vector<ResampleResult> results;
  for (const RowSet& rows : rows_) {
    const ResampledData data(observations_, rows, held_out_, executor_);
    results.push_back(data.solve(alphas, options_, executor_));
    executor_.report({stage(), length(results), count()});
  }
  return results;
}

std::vector<ResampleResult> Resampler::solve_side_by_side(
    const std::vector<double>& alphas, const std::function<void(Executor&)>& beside) {
  while (length(kept_) < count())
    kept_.emplace_back(observations_, rows_[kept_.size()], held_out_, executor_);
  std::vector<ResampleResult> results(count());
  std::atomic<Index> done{0};
  executor_.for_each(count() + 1, [&](Index task, int /*thread*/) {
    Executor alone = executor_.serial();
    if (task == 0) return beside ? beside(alone) : void();
    results[task - 1] = kept_[task - 1].solve(alphas, options_, alone);
    executor_.report({stage(), ++done, count()});
  });
  return results;
}

}  // namespace graphopt::detail
