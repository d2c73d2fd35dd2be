#include "learn/selection/loss.hpp"

#include "learn/graph_fit.hpp"

namespace graphopt::detail {
namespace {

double trace_on(const Correlations& source, const HeldOut* test, const SparseMatrix& precision,
                bool scaled) {
  const Vector* scales = scaled ? &source.scales() : nullptr;
  return test != nullptr ? trace_with(*test, precision, scales)
                         : trace_with(source, precision, scales);
}

}  // namespace

double refitted_loss(const PenalizedMethod& method, const SparseMatrix& graph,
                     const HeldOut* test) {
  const Correlations& source = method.source();
  // A gap of 1 / (n p) a variable moves a BIC by 1.
  SolveOptions rough =
      scoring_options(std::clamp(1 / (source.n_samples() * source.size()), 1e-7, 1e-4));
  rough.names = method.options().names;
  const GraphFit fit = fit_correlations_on(source, graph, kScoringRidge, rough, method.executor());
  return trace_on(source, test, fit.precision, false) - fit.log_determinant +
         2 * source.scales().array().log().sum();
}

double loss_of(const PenalizedMethod& method, const NetworkFit& fit, const HeldOut* test) {
  if (fit.precision.size() == 0) return refitted_loss(method, fit.graph, test);
  return trace_on(method.source(), test, fit.precision, true) -
         sparse_log_determinant(fit.precision, method.options().control);
}

}  // namespace graphopt::detail
