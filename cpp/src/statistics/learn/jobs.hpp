// The parts of learn_network() that can be done elsewhere. Each run() stands beside its planner.
#pragma once

#include "base/jobs.hpp"
#include "data/covariance_operator.hpp"
#include "statistics/learn/wire_formats.hpp"

namespace graphopt::detail {

/// A few components of a wide table, at one alpha.
struct BundleJob {
  static constexpr JobKind kKind = JobKind::kBundle;
  struct Task {
    std::vector<int> variables;
    Vector scales;
    std::vector<std::string> names;
  };
  using Result = PrecisionResult;

  Result run(const Task& bundle, Executor& executor) const;

  MethodOptions options;  ///< without the names
  double alpha = 0;
  Link link = Link::kIdentity;
  BorrowedMatrix columns;
};

inline void fields(Archive& archive, BundleJob& x) {
  archive(x.options, x.alpha, x.link, x.columns);
}
inline void fields(Archive& archive, BundleJob::Task& x) {
  archive(x.variables, x.scales, x.names);
}

/// The lassos of a block of columns.
struct RegressionJob {
  static constexpr JobKind kKind = JobKind::kRegressions;
  using Task = Index;  ///< the block's first column
  using Result = Regressions;

  Result run(Task first, Executor& executor) const;

  double alpha = 0;
  bool scaled = false;
  int max_iter = 0;
  Index block_size = 0;
  BorrowedMatrix columns;
};

inline void fields(Archive& archive, RegressionJob& x) {
  archive(x.alpha, x.scaled, x.max_iter, x.block_size, x.columns);
}

/// regress_columns() of every column, in blocks elsewhere if the executor can send them.
Regressions regress_all(const MatrixView& columns, double alpha, RegressionOptions options,
                        Executor& executor);

/// A path to be fitted on some of the rows.
struct Resample {
  std::vector<int> rows;
  std::vector<double> alphas;
  bool held_out = false;  ///< fits on the other rows, and scores on these
};

/// One loss or one graph for each alpha, until the fits stop existing.
struct ResampleResult {
  std::vector<double> losses;
  std::vector<SparseMatrix> graphs;
};

inline void fields(Archive& archive, Resample& x) { archive(x.rows, x.alphas, x.held_out); }
inline void fields(Archive& archive, ResampleResult& x) { archive(x.losses, x.graphs); }

/// A path on one fold or subsample.
struct ResampleJob {
  static constexpr JobKind kKind = JobKind::kResample;
  using Task = Resample;
  using Result = ResampleResult;

  Result run(const Task& resample, Executor& executor) const;

  MethodOptions options;
  SentObservations observations;
};

inline void fields(Archive& archive, ResampleJob& x) { archive(x.options, x.observations); }

}  // namespace graphopt::detail
