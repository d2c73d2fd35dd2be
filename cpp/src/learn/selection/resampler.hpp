// Fits paths on folds or subsamples, here or wherever the caller sends them.
#pragma once

#include "learn/methods/fitter.hpp"

namespace graphopt::detail {

class Resampler {
 public:
  Resampler(const MatrixView& data, const LearnOptions& options,
            const CorrelationOptions& correlation, Executor& executor);

  Index count() const { return length(rows_); }
  Index rows_in_each() const { return length(rows_[0]); }

  /// One result for each resample. It depends only on these alphas, not on earlier calls.
  /// `beside`, if set, is one more task of that size, which shares the threads.
  std::vector<ResampleResult> solve(const std::vector<double>& alphas,
                                    const std::function<void(Executor&)>& beside = {});

  /// A resample's correlations: those to fit, and any to score on.
  struct Sources {
    Sources(const MatrixView& data, const Resample& resample,
            const CorrelationOptions& correlation);
    ResampleResult solve(const std::vector<double>& alphas, MethodOptions options,
                         Executor& executor) const;

    Correlations train;
    std::optional<HeldOut> test;
  };

 private:
  const MatrixView& data_;
  const LearnOptions& options_;
  CorrelationOptions correlation_;
  Executor& executor_;
  bool held_out_;
  std::vector<std::vector<int>> rows_;
  std::vector<Sources> kept_;  // only if they are small
};

}  // namespace graphopt::detail
