// Learns a network again from many tables that are drawn from one, here or elsewhere.
#pragma once

#include "base/jobs.hpp"
#include "base/random.hpp"
#include "statistics/learn/wire_formats.hpp"

namespace graphopt::detail {

/// How to draw one or more tables.
struct Draw {
  enum class Kind {
    kBootstrap,
    kSubset,
    kHalves,     ///< two tables
    kControl,    ///< with unrelated columns
    kGroups,     ///< a table for each of the job's groups
    kOccasions,  ///< the same, if they are paired
  };
  Kind kind = Kind::kBootstrap;
  std::uint64_t seed = 0;
  double dropped_share = 0;  ///< of a subset
};

struct Refit {
  bool exists() const { return failure.empty(); }

  std::vector<SparseMatrix> weights;  ///< for each table, below the diagonal
  std::string failure;
  bool is_doubtful = false;
};

struct RefitJob {
  static constexpr JobKind kKind = JobKind::kRefits;
  using Task = std::vector<Draw>;
  using Result = std::vector<Refit>;

  RefitJob() = default;
  /// It borrows the rows.
  RefitJob(const Observations& whole, LearnOptions learning);

  Result run(const Task& draws, Executor& executor) const;
  std::vector<LearnedNetwork> fit(const Observations& whole, const Draw& draw,
                                  Executor& executor) const;

  LearnOptions options;
  std::vector<int> group_sizes;
  NegativeControl negative_control = NegativeControl::kShuffled;
  SentObservations observations;
};

inline void fields(Archive& archive, Draw& x) { archive(x.kind, x.seed, x.dropped_share); }
inline void fields(Archive& archive, Refit& x) { archive(x.weights, x.failure, x.is_doubtful); }
inline void fields(Archive& archive, RefitJob& x) {
  archive(x.options, x.group_sizes, x.negative_control, x.observations);
}

/// Appends `count` draws, each with a seed of its own.
void plan_draws(Draw::Kind kind, int count, Random& random, std::vector<Draw>& draws);

std::vector<Refit> refit_all(const RefitJob& job, const std::vector<Draw>& draws,
                             Executor& executor);

struct Failures {
  int count = 0;
  std::string commonest;
};

/// Among `count` refits from `first` on, which messages call `what`. Throws if all have failed.
Failures count_failures(const Refit* first, int count, const char* what);

/// Below the diagonal, the partial correlations, or the graph's own values if it has no precision.
SparseMatrix edge_weights(const NetworkFit& fit);

}  // namespace graphopt::detail
