// Neighbourhood selection (Meinshausen and Buhlmann, 2006).
#include "statistics/learn/evidence.hpp"
#include "statistics/learn/jobs.hpp"
#include "statistics/learn/methods/penalized_method.hpp"

namespace graphopt::detail {
namespace {

class NeighborhoodMethod final : public PenalizedMethod {
 public:
  NeighborhoodMethod(const Correlations& source, const MethodOptions& options, Executor& executor)
      : PenalizedMethod(source, options, executor) {
    if (source.penalty_weights().size() > 0 && sampling_of(source) != nullptr) {
      factor_ = evidence_factor(source, sampling_of(source)->typical_inflation());
    } else if (!operator_of(source).has_rows()) {
      factor_ = source.factor();
    }
  }

 private:
  NetworkFit solve(double alpha, const NetworkFit* /*warm_start*/) override {
    RegressionOptions lasso;
    lasso.max_iter = options().max_iter.value_or(lasso.max_iter);
    lasso.control = executor().nested();
    if (knowledge().allowed.size() > 0) lasso.allowed = &knowledge().allowed;
    if (knowledge().required.nonZeros() > 0) lasso.required = &knowledge().required;
    const Matrix& columns = factor_.size() > 0 ? factor_ : source().columns();
    Regressions lassos = is_single_fit()
                             ? regress_all(columns, alpha, lasso, executor())
                             : regress_columns(columns, alpha, 0, source().size(), lasso);
    NetworkFit fit;
    fit.gap = kNaN;
    fit.n_iter = lassos.n_iter;
    fit.converged = lassos.converged;
    fit.stop_reason = lassos.stop_reason;
    fit.graph = neighborhood_graph(lassos.coefficients, options().rule);
    fit.coefficients.swap(lassos.coefficients);
    return fit;
  }

  Matrix factor_;  // stands in for the rows, if the correlations are not their products
};

}  // namespace

std::unique_ptr<PenalizedMethod> neighborhood_method(const Correlations& source,
                                                     const MethodOptions& options,
                                                     Executor& executor) {
  return std::make_unique<NeighborhoodMethod>(source, options, executor);
}

}  // namespace graphopt::detail
