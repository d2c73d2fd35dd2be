// The fields that travel with a task. Callbacks, and whatever belongs to one table's rows, stay.
#pragma once

#include "base/wire.hpp"
#include "graphopt/statistics/learn_network.hpp"
#include "statistics/learn/options.hpp"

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
  for_each_option(x,
                  [&](const char* /*keyword*/, auto& field, bool /*is_used*/) { archive(field); });
}

inline void fields(Archive& archive, LearnOptions& x) {
  for_each_option(x,
                  [&](const char* /*keyword*/, auto& field, bool /*is_used*/) { archive(field); });
}

inline void fields(Archive& archive, Iteration& x) { archive(x.objective, x.gap, x.seconds); }

inline void fields(Archive& archive, PrecisionResult& x) {
  archive(x.precision, x.alpha, x.gap, x.trace_and_penalty, x.n_iter, x.converged, x.history,
          x.stop_reason);
}

inline void fields(Archive& archive, Regressions& x) {
  archive(x.coefficients, x.n_iter, x.converged, x.stop_reason);
}

}  // namespace graphopt::detail
