// Fits paths on folds or subsamples, here or wherever the caller sends them.
#pragma once

#include "data/resamples.hpp"
#include "statistics/learn/jobs.hpp"
#include "statistics/learn/selection/loss.hpp"

namespace graphopt::detail {

/// A resample's correlations: those to fit, and any to score on.
class ResampledData {
 public:
  /// With `held_out`, the rows are scored on, and the others are fitted.
  ResampledData(const Observations& whole, const RowSet& rows, bool held_out, Executor& executor);

  ResampleResult solve(const std::vector<double>& alphas, MethodOptions options,
                       Executor& executor) const;

 private:
  ResampledData(const Observations& fitted, const std::optional<Observations>& held,
                Executor& executor);

  Correlations train_;
  std::optional<HeldOut> test_;
};

class Resampler {
 public:
  Resampler(const Observations& observations, const LearnOptions& options, Random& random,
            Executor& executor);

  Index count() const { return length(rows_); }
  Index rows_in_each() const { return length(rows_[0]); }

  /// One result for each resample. It depends only on these alphas, not on earlier calls.
  /// `beside`, if set, is one more task of that size, which shares the threads.
  std::vector<ResampleResult> solve(const std::vector<double>& alphas,
                                    const std::function<void(Executor&)>& beside = {});

 private:
  const char* stage() const { return held_out_ ? "folds" : "subsamples"; }
  std::vector<ResampleResult> solve_elsewhere(const std::vector<double>& alphas);
  std::vector<ResampleResult> solve_in_turn(const std::vector<double>& alphas);
  std::vector<ResampleResult> solve_side_by_side(const std::vector<double>& alphas,
                                                 const std::function<void(Executor&)>& beside);

  const Observations& observations_;
  const MethodOptions& options_;
  Executor& executor_;
  bool held_out_;
  std::vector<RowSet> rows_;
  std::vector<ResampledData> kept_;  // only if they are small
};

}  // namespace graphopt::detail
