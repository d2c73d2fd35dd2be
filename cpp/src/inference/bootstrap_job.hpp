// The fits of the bootstrap, in batches that can be done anywhere.
#pragma once

#include "base/jobs.hpp"
#include "learn/wire_formats.hpp"

namespace graphopt::detail {

struct BootstrapDraw {
  std::uint64_t seed = 0;
  double dropped_share = 0;  ///< 0 draws with replacement
};

struct BootstrapOutcome {
  SparseMatrix weights;  ///< below the diagonal; empty if the fit failed
  std::string failure;
  bool is_doubtful = false;
};

struct BootstrapJob {
  static constexpr JobKind kKind = JobKind::kBootstrap;
  using Task = std::vector<BootstrapDraw>;
  using Result = std::vector<BootstrapOutcome>;

  Result run(const Task& draws, Executor& executor) const;
  LearnedNetwork fit(const BootstrapDraw& draw, Executor& executor) const;

  LearnOptions options;
  SentObservations observations;
};

inline void fields(Archive& archive, BootstrapDraw& x) { archive(x.seed, x.dropped_share); }
inline void fields(Archive& archive, BootstrapOutcome& x) {
  archive(x.weights, x.failure, x.is_doubtful);
}
inline void fields(Archive& archive, BootstrapJob& x) { archive(x.options, x.observations); }

/// Below the diagonal, the partial correlations, or the graph's own values if it has no precision.
SparseMatrix edge_weights(const NetworkFit& fit);

}  // namespace graphopt::detail
