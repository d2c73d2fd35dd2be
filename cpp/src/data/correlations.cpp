#include "graphopt/data/correlations.hpp"

#include "base/memory.hpp"
#include "data/product_screen.hpp"
#include "data/sampling.hpp"
#include "graphopt/data/observations.hpp"

namespace graphopt {

const char* describe(CorrelationKind kind) {
  switch (kind) {
    case CorrelationKind::kPearson:
      return "Correlations were Pearson's";
    case CorrelationKind::kSpearman:
      return "Latent correlations were estimated from Spearman's rank correlations";
    case CorrelationKind::kKendall:
      return "Latent correlations were estimated from Kendall's tau";
    case CorrelationKind::kNonparanormal:
      return "Correlations were those of normal scores (the nonparanormal model)";
    case CorrelationKind::kPolychoric:
      return "Correlations were polychoric, polyserial or Pearson's";
    case CorrelationKind::kAuto:
      return "Latent correlations were estimated under a Gaussian copula";
    case CorrelationKind::kCounts:
      return "Latent correlations were estimated under a Poisson log-normal model";
    case CorrelationKind::kCompositional:
      break;
  }
  return "Latent correlations were estimated under a log-normal compositional model";
}

const char* describe(MissingValues treatment) {
  return treatment == MissingValues::kEm
             ? "Missing values were handled by full-information maximum likelihood (EM)."
             : "Each correlation used the rows that have both variables (pairwise deletion).";
}

Correlations Correlations::of_covariance(const MatrixView& cov, double n_samples, bool standardize,
                                         const std::vector<std::string>& names) {
  using namespace detail;
  require(n_samples >= 3 && n_samples < kInfinity, detail::Named{"n_samples"},
          " must be at least 3, but is ", n_samples);
  Executor executor({});
  const Covariance checked(cov, names, kInfinity, nullptr, executor);
  require_memory(8.0 * cov.size(), message("a copy of cov"), "use graphical_lasso");
  const Vector deviations = cov.diagonal().cwiseSqrt();
  Matrix whole = Matrix::NullaryExpr(cov.rows(), cov.cols(), [&](Index i, Index j) {
    return i == j ? 1 : checked(std::max(i, j), std::min(i, j)) / (deviations[i] * deviations[j]);
  });
  require(whole.cwiseAbs().maxCoeff() <= 1 + 1e-5,
          "cov implies a correlation beyond 1, so it is not a covariance matrix");
  return {dense_covariance(std::move(whole)), n_samples,
          standardize ? Vector::Ones(cov.cols()) : deviations};
}

Correlations::Correlations(detail::SharedCovariance covariance, double n_samples, Vector scales,
                           Eigen::Index thin_pairs,
                           std::shared_ptr<const detail::SamplingModel> sampling,
                           DataSummary summary)
    : covariance_(std::move(covariance)),
      sampling_(std::move(sampling)),
      summary_(std::move(summary)),
      n_samples_(n_samples),
      thin_pairs_(thin_pairs),
      scales_(std::move(scales)) {
  if (summary_.retained.size() == 0) summary_.retained.setOnes(size());
  summary_.effective_rows = sampling_ ? n_samples / sampling_->typical_inflation() : n_samples;
}

Correlations Correlations::with_penalty_weights(const Vector& weights) const {
  Correlations result = *this;
  if (weights.size() == 0) return result;
  result.scales_ = scales_.cwiseQuotient(weights);
  result.penalty_weights_ = weights;
  return result;
}

const Matrix& Correlations::whole() const { return covariance_->stored(); }
const Matrix& Correlations::columns() const { return covariance_->columns(); }

double Correlations::operator()(Eigen::Index i, Eigen::Index j) const {
  return (*covariance_)(i, j);
}

Matrix Correlations::block(const std::vector<int>& variables) const {
  return covariance_->block(variables);
}

void Correlations::scale(const std::vector<int>& variables, Matrix& block) const {
  detail::scale_block(variables, scales_, block);
}

Matrix Correlations::factor() const {
  if (covariance_->has_rows()) return columns();
  Matrix vectors = block(detail::all_variables(size()));
  const Vector values = detail::eigendecompose(vectors);
  const Eigen::Index rank = (values.array() > 1e-12).count();
  const Matrix root =
      values.tail(rank).cwiseSqrt().asDiagonal() * vectors.rightCols(rank).transpose();
  return root.colwise().normalized();
}

}  // namespace graphopt
