// What predicts what: a sparse vector autoregression, and the network of its residuals.
//
// Row t is the sum over k of row t - k times the effects at lag k, plus a residual.
#pragma once

#include "graphopt/statistics/learn_network.hpp"

namespace graphopt {

struct LagOptions {
  int lags = 1;
  double gamma =
      PenaltyChoice().gamma;  ///< of the extended BIC; more asks more evidence of an effect
  double level = 0.95;        ///< of the confidence intervals
  Control control;
};

/// Its sizes are in standard deviations of the target for one of the source.
struct LaggedEffect {
  int lag;  ///< from 1
  int source;
  int target;
  double estimate;
  double lower;
  double upper;
  double p_value;  ///< which, like the interval, does not allow for the effect's having been chosen
};

struct Autoregression {
  std::vector<LaggedEffect> effects;  ///< by target; all others are zero
  std::vector<int> rows;              ///< those that are complete, as are all their lags
  Matrix residuals;                   ///< of those rows, in the columns' units
  Vector deviations;                  ///< of the columns, within subjects and less the covariates
  Vector explained;                   ///< the share of that variance that the past predicts
  std::vector<int> trending;          ///< columns that rise or fall with time
  std::vector<int> wandering;         ///< columns with a unit root, as prices have
};

/// Each subject's rows are in order of time. No lag crosses a missing value, or a step that the
/// observations' `times` lack. Each variable's predictors are chosen by forward selection, and
/// fitted by least squares. Covariates act at once, and at each lag.
Autoregression fit_autoregression(const Observations& observations, const LagOptions& options = {});

/// The residuals as a time series, which allows for any autocorrelation that is left in them.
Observations residuals_of(const Observations& observations, const Autoregression& fit);

struct LaggedNetwork {
  Autoregression temporal;
  LearnedNetwork contemporaneous;
};

LaggedNetwork learn_lagged_network(const Observations& observations, const LagOptions& options = {},
                                   const LearnOptions& contemporaneous = {});

}  // namespace graphopt
