#include "learn/selection/resampler.hpp"

#include "base/shuffle.hpp"

namespace graphopt {
namespace detail {
namespace {

Matrix rows_of(const MatrixView& data, const std::vector<int>& rows, bool the_others) {
  std::vector<char> listed(data.rows(), 0);
  for (const int row : rows) {
    require(row >= 0 && row < data.rows(), "a resample has row ", row, ", but data has ",
            data.rows());
    listed[row] = 1;
  }
  std::vector<int> others;
  for (int row = 0; row < data.rows(); ++row) {
    if (listed[row] == 0) others.push_back(row);
  }
  return data(the_others ? others : rows, Eigen::all);
}

std::vector<std::vector<int>> random_resamples(Index rows, bool folds, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<std::vector<int>> resamples(folds ? 5 : 20);
  if (folds) {
    require(rows >= 15, "five folds need 15 rows, but data has ", rows);
    Index turn = 0;
    for (const int row : random_order(rows, random)) resamples[turn++ % 5].push_back(row);
    return resamples;
  }
  for (std::vector<int>& subsample : resamples) {
    subsample = random_order(rows, random);
    subsample.resize(
        std::min<Index>(rows, std::max<Index>(std::min(10 * std::sqrt(rows), 0.8 * rows), 3)));
  }
  return resamples;
}

}  // namespace

Resampler::Sources::Sources(const MatrixView& data, const Resample& resample,
                            const CorrelationOptions& correlation)
    : train(Correlations::of_data(rows_of(data, resample.rows, resample.held_out), correlation)) {
  if (resample.held_out)
    test.emplace(rows_of(data, resample.rows, false), rows_of(data, resample.rows, true),
                 correlation);
}

ResampleResult Resampler::Sources::solve(const std::vector<double>& alphas, MethodOptions options,
                                         Executor& executor) const {
  // A resample's own noise is far larger than this.
  if (options.tol == SolveOptions().tol) options.tol = 5e-5;
  Fitter fitter(train, options, executor);
  ResampleResult result;
  for (NetworkFit& fit : fitter.path(alphas, false)) {
    if (!test) {
      result.graphs.push_back(std::move(fit.graph));
      continue;
    }
    try {
      result.losses.push_back(fitter.loss(fit, &*test));
    } catch (const Unbounded&) {
      break;
    }
  }
  return result;
}

Resampler::Resampler(const MatrixView& data, const LearnOptions& options,
                     const CorrelationOptions& correlation, Executor& executor)
    : data_(data),
      options_(options),
      correlation_(correlation),
      executor_(executor),
      held_out_(options.criterion == Criterion::kCrossValidation),
      rows_(options.resamples.empty() ? random_resamples(data.rows(), held_out_, options.seed)
                                      : options.resamples) {
  require(count() >= 2, "there must be at least two folds or subsamples");
  correlation_.control = executor.nested();
}

std::vector<ResampleResult> Resampler::solve(const std::vector<double>& alphas,
                                             const std::function<void(Executor&)>& beside) {
  std::vector<Resample> jobs;
  jobs.reserve(count());
  for (const std::vector<int>& rows : rows_) jobs.push_back({rows, alphas, held_out_});
  constexpr double kMostKept = 5e7;  // numbers
  const bool side_by_side =
      !options_.solve_resamples &&
      static_cast<double>(count()) * data_.cols() * (data_.cols() + data_.rows()) <= kMostKept;
  if (beside && !side_by_side) beside(executor_);
  if (options_.solve_resamples) {
    std::vector<ResampleResult> results = options_.solve_resamples(jobs);
    require(length(results) == count(), "solve_resamples must give a result for each resample");
    return results;
  }
  const char* stage = held_out_ ? "folds" : "subsamples";
  std::vector<ResampleResult> results(count());
  if (!side_by_side) {
    for (Index k = 0; k < count(); ++k) {
      results[k] = Sources(data_, jobs[k], correlation_).solve(alphas, options_, executor_);
      executor_.report({stage, k + 1, count()});
    }
    return results;
  }
  while (length(kept_) < count()) kept_.emplace_back(data_, jobs[kept_.size()], correlation_);
  std::atomic<Index> done{0};
  executor_.for_each(count() + 1, [&](Index task, int /*thread*/) {
    Executor alone = executor_.serial();
    if (task == 0) return beside ? beside(alone) : void();
    const Index k = task - 1;
    results[k] = kept_[k].solve(alphas, options_, alone);
    executor_.report({stage, ++done, count()});
  });
  return results;
}

}  // namespace detail

ResampleResult solve_resample(const MatrixView& data, const Resample& resample,
                              const MethodOptions& options, const CorrelationOptions& correlation) {
  detail::Executor executor(options.control);
  return detail::Resampler::Sources(data, resample, correlation)
      .solve(resample.alphas, options, executor);
}

}  // namespace graphopt
