// The likelihood of a graph: exactly, and by a quick estimate.
#pragma once

#include "base/executor.hpp"
#include "graphopt/statistics/learn_network.hpp"

namespace graphopt::detail {

using Neighbours = std::vector<std::vector<int>>;
Neighbours neighbours_in(const SparseMatrix& graph);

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

/// fit_on_graph(), with the least of a few ridges at which it converges. That is 0 unless joined
/// variables are collinear, or their correlations are not positive definite.
PrecisionResult fit_with_least_ridge(const Correlations& source, const SparseMatrix& graph,
                                     const SolveOptions& options, double& ridge);

/// tr(SP) - logdet P for the model that regresses each variable on its earlier neighbours. That is
/// the fit's own value if the graph is chordal, and near it otherwise.
double estimate_loss(const Correlations& source, const SparseMatrix& graph, double ridge,
                     Executor& executor);

/// tr(SP), for a P of the correlations times any scales. S is a Correlations or
/// a HeldOut.
template <class Source>
double trace_with(const Source& source, const SparseMatrix& precision,
                  const Vector* scales = nullptr) {
  double total = 0;
  for (Index j = 0; j < precision.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(precision, j); entry && entry.row() <= j; ++entry) {
      const double unit = scales != nullptr ? (*scales)[entry.row()] * (*scales)[j] : 1;
      total += (entry.row() == j ? 1 : 2) * source(entry.row(), j) * (unit * entry.value());
    }
  }
  return total;
}

}  // namespace graphopt::detail
