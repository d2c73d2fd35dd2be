// The graphical lasso (Friedman, Hastie and Tibshirani, 2008).
#include "precision/models/components.hpp"
#include "precision/solvers/small_lasso.hpp"
#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/methods/likelihood_method.hpp"
#include "statistics/learn/options.hpp"

namespace graphopt::detail {
namespace {

class GraphicalLassoMethod final : public LikelihoodMethod {
 public:
  using LikelihoodMethod::LikelihoodMethod;

  /// The solver's own path has better warm starts, but needs the whole matrix.
  std::vector<NetworkFit> path(const std::vector<double>& alphas, bool must) override {
    if (source().size() > kLargestFormed || !knowledge().says_nothing())
      return LikelihoodMethod::path(alphas, must);
    largest_alpha();
    try {
      std::vector<NetworkFit> fits;
      for (PrecisionResult& step : graphical_lasso_path(
               scaled_matrix(source()), alphas, solver_options(options(), executor().nested())))
        fits.push_back(with_graph(std::move(step)));
      return fits;
    } catch (const Unbounded&) {
      return LikelihoodMethod::path(alphas, must);  // one at a time, to find where that begins
    }
  }

 private:
  /// Along a path, one small solver goes on from fit to fit, and nothing is checked or split again.
  NetworkFit solve(double alpha, const NetworkFit* warm_start) override {
    const MethodOptions& own = options();
    const bool is_small = !is_single_fit() && SmallLasso::suits(source().size(), own.tol) &&
                          alpha > 0 && knowledge().says_nothing() && own.solver == "auto" &&
                          own.route != Route::kSparse && !own.penalize_diagonal && !own.max_iter;
    if (!is_small) return LikelihoodMethod::solve(alpha, warm_start);
    if (!small_)
      small_ = std::make_unique<SmallLasso>(source().block(all_variables(source().size())));
    const Vector inverses = source().scales().cwiseInverse();
    // At the largest alpha, rounding must leave no edge.
    const double raised = alpha * (1 + 8 * std::numeric_limits<double>::epsilon());
    executor().poll();
    if (!small_->solve(raised * inverses.lazyProduct(inverses.transpose()), own.tol))
      return LikelihoodMethod::solve(alpha, warm_start);
    NetworkFit fit;
    small_->precision(inverses).swap(fit.precision);
    fit.graph = fit.precision;
    fit.graph.prune([](Index i, Index j, double /*value*/) { return i != j; });
    fit.gap = small_->gap();
    fit.trace_and_penalty = small_->trace_and_penalty();
    fit.n_iter = small_->sweeps();
    fit.converged = true;
    return fit;
  }

  PrecisionResult solve_set(const std::vector<int>& variables, double alpha,
                            const GlassoOptions& own) const override {
    const bool takes_products = knowledge().says_nothing() && own.solver == "auto";
    const auto products = takes_products ? screen().unformed(variables, alpha) : std::nullopt;
    if (!products) return LikelihoodMethod::solve_set(variables, alpha, own);
    const Covariance cov(*products, own.names);
    Executor threads(own.control);
    return solve_components({cov, {alpha, own.penalize_diagonal}, cov.components()},
                            solver_for(own), own, symmetric_init(own), nullptr, threads);
  }

  PrecisionResult solve_matrix(const MatrixView& cov, const std::vector<int>& variables,
                               double alpha, const GlassoOptions& own) const override {
    if (knowledge().says_nothing()) return graphical_lasso(cov, alpha, own);
    const Matrix factors = knowledge().factors(variables);
    Matrix penalty = (factors.array() == 1).select(alpha, factors);
    if (!own.penalize_diagonal) penalty.diagonal().setZero();
    return graphical_lasso(cov, penalty, own);
  }

  std::unique_ptr<SmallLasso> small_;
};

}  // namespace

std::unique_ptr<PenalizedMethod> graphical_lasso_method(const Correlations& source,
                                                        const MethodOptions& options,
                                                        Executor& executor) {
  return std::make_unique<GraphicalLassoMethod>(source, options, executor);
}

}  // namespace graphopt::detail
