// The likelihood of a graph: exactly, and by a quick estimate.
#pragma once

#include "base/executor.hpp"
#include "graphopt/statistics/learn_network.hpp"

namespace graphopt::detail {

struct GraphFit : PrecisionResult {
  double log_determinant = 0;
};

/// Added to each variance when a graph is scored, so that its fit exists whatever its edges. More
/// would bias the scores of strong edges. Variables whose correlation is within it of 1 are copies.
constexpr double kScoringRidge = 1e-3;

/// For a fit that is only scored.
inline SolveOptions scoring_options(double tol = 1e-4) {
  SolveOptions options;
  options.tol = tol;
  options.max_iter = 100;
  return options;
}

/// The same, with the entries off the diagonal as its graph.
NetworkFit with_graph(PrecisionResult result);

/// Of the correlations, without their scales.
GraphFit fit_correlations_on(const Correlations& source, const SparseMatrix& graph, double ridge,
                             const SolveOptions& options, Executor& executor);

/// tr(SP) - logdet P for the model that regresses each variable on its earlier neighbours. That is
/// the fit's own value if the graph is chordal, and near it otherwise.
double estimate_loss(const Correlations& source, const SparseMatrix& graph, double ridge,
                     Executor& executor);

/// tr(SP), for a P of the correlations times their scales, or without them. S is a Correlations or
/// a HeldOut.
template <class Source>
double trace_with(const Source& source, const SparseMatrix& precision, bool scaled) {
  double total = 0;
  for (Index j = 0; j < precision.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(precision, j); entry && entry.row() <= j; ++entry) {
      const double unit = scaled ? source.scales()[entry.row()] * source.scales()[j] : 1;
      total += (entry.row() == j ? 1 : 2) * source(entry.row(), j) * (unit * entry.value());
    }
  }
  return total;
}

}  // namespace graphopt::detail
