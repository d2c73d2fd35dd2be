// The convex prior on degrees (Defazio and Caetano, 2012).
#include "prior/weights.hpp"
#include "statistics/learn/methods/likelihood_method.hpp"

namespace graphopt::detail {
namespace {

class ScaleFreeMethod final : public LikelihoodMethod {
 public:
  ScaleFreeMethod(const Correlations& source, const MethodOptions& options, Executor& executor)
      : LikelihoodMethod(source, options, executor),
        weights_(options.degree_weights.size() > 0
                     ? checked_weights(options.degree_weights, source.size())
                     : sqrt_weights(source.size() - 1)) {}

 private:
  double first_penalty() const override {
    return weights_.size() > 0 && weights_[0] > 0 ? weights_[0] : 1;
  }
  double least_penalty() const override {
    return weights_.size() > 0 ? weights_[weights_.size() - 1] : 1;
  }

  PrecisionResult solve_matrix(const MatrixView& cov, const std::vector<int>& /*variables*/,
                               double alpha, const GlassoOptions& own) const override {
    return scale_free(cov, alpha, weights_, own, prior_solver(own.solver));
  }

  Vector weights_;
};

}  // namespace

std::unique_ptr<PenalizedMethod> scale_free_method(const Correlations& source,
                                                   const MethodOptions& options,
                                                   Executor& executor) {
  return std::make_unique<ScaleFreeMethod>(source, options, executor);
}

}  // namespace graphopt::detail
