// The fields that travel with a task. Callbacks, and whatever belongs to one table's rows, stay.
#pragma once

#include "base/wire.hpp"
#include "graphopt/statistics/learn_network.hpp"

namespace graphopt::detail {

inline void fields(Archive& archive, ObservationOptions& x) {
  archive(x.kind, x.scales, x.standardize, x.most_held, x.kinds, x.missing, x.covariates,
          x.subjects, x.time_series, x.times, x.is_resample);
}

struct SentObservations {
  SentObservations() = default;
  explicit SentObservations(const Observations& observations)
      : options(observations.options()), rows(observations.rows()) {}

  Observations open() const { return Observations::borrowing(rows.view(), options); }

  ObservationOptions options;
  BorrowedMatrix rows;
};

inline void fields(Archive& archive, SentObservations& x) { archive(x.options, x.rows); }

inline void fields(Archive& archive, MethodOptions& x) {
  archive(x.penalize_diagonal, x.tol, x.max_iter, x.names, x.solver, x.route, x.method,
          x.degree_weights, x.reweighting.epsilon, x.reweighting.beta, x.rule, x.allowed,
          x.required, x.resample_tol, x.penalty_weights);
}

inline void fields(Archive& archive, LearnOptions& x) {
  archive(static_cast<MethodOptions&>(x), x.criterion, x.alphas, x.n_alphas, x.gamma,
          x.score_penalized, x.instability, x.n_edges, x.refit, x.min_ratio, x.n_folds,
          x.n_subsamples, x.isee_threshold, x.isee_permutations, x.rank_penalty, x.wants_path);
}

inline void fields(Archive& archive, Iteration& x) { archive(x.objective, x.gap, x.seconds); }

inline void fields(Archive& archive, PrecisionResult& x) {
  archive(x.precision, x.alpha, x.gap, x.trace_and_penalty, x.n_iter, x.converged, x.history,
          x.stop_reason);
}

inline void fields(Archive& archive, Regressions& x) {
  archive(x.coefficients, x.n_iter, x.converged, x.stop_reason);
}

inline void fields(Archive& archive, Resample& x) { archive(x.rows, x.alphas, x.held_out); }
inline void fields(Archive& archive, ResampleResult& x) { archive(x.losses, x.graphs); }

}  // namespace graphopt::detail
