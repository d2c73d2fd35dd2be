// Reweighted graphical lassos (Liu and Ihler, 2011).
#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/methods/likelihood_method.hpp"

namespace graphopt::detail {
namespace {

/// The edge between a variable and its copy is so strong that it would make hubs of both.
void leave_out_copies(const MatrixView& cov, Matrix& factors) {
  const Vector spread = cov.diagonal().cwiseSqrt();
  for (Index j = 0; j < cov.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      if (std::abs(cov(i, j)) < (1 - kScoringRidge) * spread[i] * spread[j]) continue;
      if (factors.size() == 0) factors.setOnes(cov.rows(), cov.cols());
      if (factors(i, j) == 1) factors(i, j) = factors(j, i) = 0;
    }
  }
}

class ReweightedMethod final : public LikelihoodMethod {
 public:
  ReweightedMethod(const Correlations& source, const MethodOptions& options, Executor& executor)
      : LikelihoodMethod(source, options, executor) {
    require(options.reweighting.epsilon > 0 && options.reweighting.epsilon < kInfinity,
            detail::Named{"epsilon"}, " must be positive and finite, but is ",
            options.reweighting.epsilon);
  }

 private:
  double first_penalty() const override { return 1 / options().reweighting.epsilon; }
  double least_penalty() const override { return 0; }  // a hub's edges become free

  PrecisionResult solve_matrix(const MatrixView& cov, const std::vector<int>& variables,
                               double alpha, const GlassoOptions& own) const override {
    Reweighting reweighting = options().reweighting;
    reweighting.factors = knowledge().says_nothing() ? Matrix() : knowledge().factors(variables);
    constexpr double kRowsForCopies = 5;  // among fewer, columns agree so closely by chance
    if (reweighting.beta.value_or(alpha) > 0 && source().n_samples() >= kRowsForCopies)
      leave_out_copies(cov, reweighting.factors);
    return reweighted_l1(cov, alpha, reweighting, own);
  }
};

}  // namespace

std::unique_ptr<PenalizedMethod> reweighted_method(const Correlations& source,
                                                   const MethodOptions& options,
                                                   Executor& executor) {
  return std::make_unique<ReweightedMethod>(source, options, executor);
}

}  // namespace graphopt::detail
