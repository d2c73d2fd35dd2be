#include "statistics/learn/selection/loss.hpp"

#include "statistics/learn/graph_fit.hpp"

namespace graphopt::detail {
namespace {

double trace_on(const Correlations& source, const HeldOut* test, const SparseMatrix& precision,
                bool scaled) {
  const Vector* scales = scaled ? &source.scales() : nullptr;
  return test != nullptr ? trace_with(*test, precision, scales)
                         : trace_with(source, precision, scales);
}

/// A gap of 1 / (n p) a variable moves a BIC by 1.
double scoring_tol(const Correlations& source) {
  return std::clamp(1 / (source.n_samples() * source.size()), 1e-7, 1e-4);
}

/// With the ridge on the diagonal, and scaled so that this is 1 again.
Matrix ridged_correlations(const Correlations& source) {
  Matrix cov = source.block(all_variables(source.size())) / (1 + kScoringRidge);
  cov.diagonal().setOnes();
  return cov;
}

}  // namespace

SmallRefits::SmallRefits(const Correlations& source)
    : source_(source),
      lasso_(ridged_correlations(source)),
      penalties_(source.size(), source.size()) {}

std::optional<double> SmallRefits::loss(const SparseMatrix& graph, bool can_win) {
  constexpr double kShareOfTol = 0.1;  // neighbouring graphs often differ by less than 1 in the BIC
  penalties_.setConstant(kInfinity);
  for (Index j = 0; j < graph.cols(); ++j)
    for (SparseMatrix::InnerIterator entry(graph, j); entry; ++entry)
      penalties_(entry.row(), j) = 0;
  if (!lasso_.solve(penalties_,
                    can_win ? kShareOfTol * scoring_tol(source_) : scoring_options().tol))
    return {};
  return lasso_.trace_and_penalty() - kScoringRidge / (1 + kScoringRidge) * lasso_.trace() -
         lasso_.log_determinant() + source_.size() * std::log1p(kScoringRidge) +
         2 * source_.scales().array().log().sum();
}

double refitted_loss(const PenalizedMethod& method, const SparseMatrix& graph,
                     const HeldOut* test) {
  const Correlations& source = method.source();
  SolveOptions rough = scoring_options(scoring_tol(source));
  rough.names = method.options().names;
  const GraphFit fit = fit_correlations_on(source, graph, kScoringRidge, rough, method.executor());
  return trace_on(source, test, fit.precision, false) - fit.log_determinant +
         2 * source.scales().array().log().sum();
}

double loss_of(const PenalizedMethod& method, const NetworkFit& fit, const HeldOut* test) {
  if (fit.precision.size() == 0) return refitted_loss(method, fit.graph, test);
  return trace_on(method.source(), test, fit.precision, true) -
         sparse_log_determinant(fit.precision, method.executor().nested());
}

}  // namespace graphopt::detail
