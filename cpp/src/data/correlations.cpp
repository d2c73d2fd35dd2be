#include "graphopt/statistics/correlations.hpp"

#include <random>
#include <unsupported/Eigen/SpecialFunctions>

#include "base/memory.hpp"
#include "data/models/polychoric.hpp"
#include "data/product_screen.hpp"
#include "data/ranks.hpp"
#include "graphopt/regression/correlation.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt {
namespace detail {
namespace {

Matrix scores_of(const MatrixView& data, CorrelationKind kind, Executor& executor) {
  Matrix scores = data;
  if (kind != CorrelationKind::kSpearman && kind != CorrelationKind::kNonparanormal) return scores;
  executor.for_ranges(data.cols(), 16, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    for (Index j = begin; j < end; ++j) {
      replace_by_quantiles(scores.col(j).data(), static_cast<int>(data.rows()));
      if (kind != CorrelationKind::kNonparanormal) continue;
      for (double& x : scores.col(j)) x = std::isnan(x) ? x : Eigen::numext::ndtri(x);
    }
  });
  return scores;
}

void replace_constants_by_noise(Matrix& scores) {
  for (Index j = 0; j < scores.cols(); ++j) {
    if (scores.col(j).minCoeff() < scores.col(j).maxCoeff()) continue;
    std::mt19937 random(static_cast<unsigned>(j));
    for (double& x : scores.col(j)) x = static_cast<double>(random());
  }
}

}  // namespace
}  // namespace detail

Correlations Correlations::of_data(const MatrixView& data, const CorrelationOptions& options) {
  using namespace detail;
  checked_int(std::max(data.rows(), data.cols()), "rows or columns");
  require(data.rows() >= 2 && data.cols() >= 1, "data needs at least two rows and a column");
  require(!data.array().isInf().any(), "data holds an infinite value");
  const Vector scales = options.scales.size() > 0 ? options.scales : Vector::Ones(data.cols());
  require(scales.size() == data.cols() && scales.allFinite() && scales.minCoeff() > 0,
          "scales needs a positive value for each column");
  require(options.kind == CorrelationKind::kPearson || scales.isOnes(0),
          "correlations of ranks have no scales");
  Executor executor(options.control);
  Matrix scores = scores_of(data, options.kind, executor);
  const bool by_kendall = options.kind == CorrelationKind::kKendall;
  const bool is_ordinal = options.kind == CorrelationKind::kPolychoric;
  const Link link = by_kendall                                   ? Link::kKendall
                    : options.kind == CorrelationKind::kSpearman ? Link::kSpearman
                                                                 : Link::kIdentity;
  if (!(by_kendall || is_ordinal || data.hasNaN())) {
    replace_constants_by_noise(scores);
    return {covariance_of_columns(standardize(scores).columns, link, options.most_held),
            static_cast<double>(data.rows()), scales};
  }
  Matrix whole =
      is_ordinal
          ? ordinal_correlation(data, executor)
          : pairwise_correlation(scores, by_kendall ? Association::kKendall : Association::kPearson,
                                 options.control);
  const Index thin_pairs = whole.array().isNaN().count() / 2;
  const Vector present = 1 - data.array().isNaN().cast<double>().rowwise().mean();
  for (double& r : whole.reshaped()) r = std::isnan(r) ? 0 : apply_link(link, r);
  return {dense_covariance(std::move(whole), link),
          std::max(std::round(present.squaredNorm()), 3.0), scales, thin_pairs};
}

Correlations Correlations::of_covariance(const MatrixView& cov, double n_samples, bool standardize,
                                         const std::vector<std::string>& names) {
  using namespace detail;
  require(n_samples >= 3 && n_samples < kInfinity, "n_samples must be at least 3, but is ",
          n_samples);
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
                           Eigen::Index thin_pairs)
    : covariance_(std::move(covariance)),
      n_samples_(n_samples),
      thin_pairs_(thin_pairs),
      scales_(std::move(scales)) {}

const Matrix& Correlations::whole() const { return covariance_->stored(); }
const Matrix& Correlations::columns() const { return covariance_->columns(); }

double Correlations::from_product(double product) const {
  return detail::apply_link(covariance_->link(), product);
}

double Correlations::to_product(double correlation) const {
  return detail::product_for(covariance_->link(), correlation);
}

double Correlations::operator()(Eigen::Index i, Eigen::Index j) const {
  return (*covariance_)(i, j);
}

Matrix Correlations::block(const std::vector<int>& variables) const {
  return covariance_->block(variables);
}

void Correlations::scale(const std::vector<int>& variables, Matrix& block) const {
  detail::scale_block(variables, scales_, block);
}

std::vector<std::vector<int>> Correlations::components_above(double threshold,
                                                             const Control& control) const {
  detail::require(columns().size() > 0, "these correlations have no columns to screen");
  if (scales_.isOnes(0))
    return screen_columns(columns(), to_product(threshold), control).components;
  return screen_columns(columns() * scales_.asDiagonal(), threshold, control).components;
}

Matrix Correlations::factor() const {
  if (columns().size() > 0 && covariance_->link() == detail::Link::kIdentity) return columns();
  Matrix vectors = block(detail::all_variables(size()));
  const Vector values = detail::eigendecompose(vectors);
  const Eigen::Index rank = (values.array() > 1e-12).count();
  const Matrix root =
      values.tail(rank).cwiseSqrt().asDiagonal() * vectors.rightCols(rank).transpose();
  return root.colwise().normalized();
}

}  // namespace graphopt
