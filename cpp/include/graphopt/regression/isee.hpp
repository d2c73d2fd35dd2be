// Innovated scalable efficient estimation (Fan and Lv, 2016).
//
// The precision matrix P is the covariance of the innovated data X P, whose columns can be
// estimated two at a time by regression. Thresholding that covariance gives the network.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "graphopt/regression/neighborhood.hpp"

namespace graphopt {

struct IseeOptions {
  /// c, in the threshold c sqrt(log p / n) on partial correlations. Unset means the one with
  /// the fewest expected errors.
  std::optional<double> threshold;
  int permutations = 5;  ///< random pairings; an edge needs most of them
  std::uint64_t seed = 0;
  /// The scaled regressions of all columns at isee_alpha(), if they were solved elsewhere.
  const Regressions* regressions = nullptr;
  Control control;
  /// The variance of a typical correlation, over that of independent Gaussian rows.
  double inflation = 1;
};

/// In units of standard deviations.
struct IseeResult {
  SparseMatrix precision;  ///< symmetric, but not always positive definite
  Matrix innovated;        ///< of the first pairing
  double threshold = 0;
  std::vector<double> thresholds;  ///< those that were compared,
  std::vector<double> risks;       ///< and their expected errors, relative to keeping no edge
  int n_iter = 0;
  bool converged = true;
  StopReason stop_reason = StopReason::kConverged;
};

/// The scaled lasso's penalty.
double isee_alpha(Eigen::Index rows, Eigen::Index cols);

/// `columns` must be as standardize() makes them.
IseeResult isee(const MatrixView& columns, const IseeOptions& options = {});

}  // namespace graphopt
