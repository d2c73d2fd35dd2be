// The dual maximises logdet(S + Z) + p, over Z in the graphical lasso's box with Z + prices >= 0.
#include "precision/latent/latent_problem.hpp"

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"

namespace graphopt::detail {

LatentProblem::LatentProblem(const Component& component, double rank_penalty, Executor& executor)
    : component_(component),
      prices_(component.size()),
      lowered_(component.dense_cov()),
      search_(lowered_, prices_, executor) {
  for (int j = 0; j < component.size(); ++j)
    prices_[j] = std::min(rank_penalty * component.scale(j) * component.scale(j), 1e100);
  lowered_.diagonal() -= prices_;
}

LatentPoint LatentProblem::evaluate(const SparseMatrix& precision, double accuracy) {
  LatentPoint point{precision, {}};
  inverse_.setZero(precision.rows(), precision.cols());
  double log_det = 0;
  for (const std::vector<int>& variables : pattern_components(precision)) {
    Matrix block = principal_block(precision, variables);
    log_det += invert(block);
    if (!(log_det > -kInfinity)) return point;
    inverse_(variables, variables) = block;
  }
  const double magnitude = precision.coeffs().abs().sum();
  // The sum of all mu is at most tr(SP), if S is semidefinite. The rest allows for its not being.
  point.factors = search_.find(inverse_, 2 * magnitude + 2, accuracy);

  // From the loadings themselves, so that the value is right whatever the search's errors.
  const Matrix loadings = point.factors.loadings();
  Matrix kept = -product(loadings, product(inverse_, loadings), Form::kTransposed);
  kept.diagonal().array() += 1;
  if (kept.size() > 0) log_det += cholesky(kept);
  point.linear = component_.trace_and_penalty(precision) -
                 loadings.cwiseProduct(product(lowered_, loadings)).sum();
  point.objective = point.linear - log_det;
  point.noise = 4 * std::numeric_limits<double>::epsilon() *
                (magnitude + std::abs(log_det) + point.factors.strengths.sum());

  excess_.setZero(inverse_.rows(), inverse_.cols());
  if (kept.size() > 0) outer_square(point.factors.covariances, Form::kPlain, excess_);
  const Vector variances = excess_.diagonal() + inverse_.diagonal();
  excess_ += inverse_ - lowered_;
  excess_.diagonal() = variances.array() - 1;
  return point;
}

/// A share of Z that leaves it, with the prices, positive definite. The factors show about how
/// much.
double LatentProblem::feasible_share(const Matrix& excess, const Matrix& directions) const {
  double cut = 1e-15 * component_.size();
  if (directions.size() > 0) {
    Matrix root = product(directions, prices_.asDiagonal() * directions, Form::kTransposed);
    Matrix within = product(directions, product(excess, directions), Form::kTransposed);
    if (cholesky(root) > -kInfinity) {
      root.triangularView<Eigen::Lower>().solveInPlace(within);
      within.transposeInPlace();
      root.triangularView<Eigen::Lower>().solveInPlace(within);
      const double beyond = within.allFinite() ? -eigendecompose(within)[0] - 1 : 0;
      cut += 1.1 * std::abs(beyond);
    }
  }
  for (int attempt = 0; attempt < 12; ++attempt, cut = std::max(4 * cut, std::pow(cut, 0.8))) {
    Matrix shifted = excess / (1 + cut);
    shifted.diagonal() = prices_;
    if (cholesky(shifted) > -kInfinity) return 1 / (1 + cut);
  }
  return (prices_.array() / (excess.cwiseAbs().rowwise().sum().array() + prices_.array()))
      .minCoeff();
}

Certificate LatentProblem::certify(const LatentPoint& point) const {
  const int size = component_.size();
  Matrix dual = excess_;
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i)
      dual(i, j) = std::clamp(dual(i, j), -component_.penalty(i, j), component_.penalty(i, j));
    for (SparseMatrix::InnerIterator entry(point.precision, j); entry; ++entry)
      if (entry.row() > j)
        dual(entry.row(), j) = std::copysign(component_.penalty(entry.row(), j), entry.value());
  }
  mirror_lower(dual);
  dual *= feasible_share(dual, point.factors.directions);
  return certify(point, std::move(dual));
}

Certificate LatentProblem::certify(const LatentPoint& point, Matrix dual) const {
  const int size = component_.size();
  dual += lowered_;
  dual.diagonal().setOnes();
  const double gap = (std::max(point.objective - dual_value(dual), 0.0) + point.noise) / size;
  return {std::isnan(gap) ? kInfinity : gap, 0, point.objective, point.noise / size};
}

}  // namespace graphopt::detail
