#include "graphopt/statistics/correlations.hpp"

#include <numeric>
#include <random>
#include <unsupported/Eigen/SpecialFunctions>

#include "base/dense.hpp"
#include "base/vector_kernels.hpp"
#include "data/models/polychoric.hpp"
#include "data/ranks.hpp"
#include "graphopt/regression/correlation.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt {
namespace detail {
namespace {

constexpr double kPi = 3.141592653589793;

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
  Correlations result;
  result.kind_ = options.kind;
  result.scales_ = options.scales.size() > 0 ? options.scales : Vector::Ones(data.cols());
  require(
      result.size() == data.cols() && result.scales_.allFinite() && result.scales_.minCoeff() > 0,
      "scales needs a positive value for each column");
  require(options.kind == CorrelationKind::kPearson || result.scales_.isOnes(0),
          "correlations of ranks have no scales");
  Executor executor(options.control);
  Matrix scores = scores_of(data, options.kind, executor);
  const bool by_kendall = options.kind == CorrelationKind::kKendall;
  const bool is_ordinal = options.kind == CorrelationKind::kPolychoric;
  if (by_kendall || is_ordinal || data.hasNaN()) {
    result.whole_ = is_ordinal
                        ? ordinal_correlation(data, executor)
                        : pairwise_correlation(
                              scores, by_kendall ? Association::kKendall : Association::kPearson,
                              options.control);
    result.thin_pairs_ = result.whole_.array().isNaN().count() / 2;
    const Vector present = 1 - data.array().isNaN().cast<double>().rowwise().mean();
    result.n_samples_ = std::max(std::round(present.squaredNorm()), 3.0);
  } else {
    replace_constants_by_noise(scores);
    result.columns_ = standardize(scores).columns;
    result.n_samples_ = static_cast<double>(data.rows());
    if (data.cols() <= options.most_held) result.whole_ = column_products(result.columns_);
  }
  for (double& r : result.whole_.reshaped()) r = std::isnan(r) ? 0 : result.from_product(r);
  result.whole_.diagonal().setOnes();
  return result;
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
  Correlations result;
  result.n_samples_ = n_samples;
  result.scales_ = standardize ? Vector::Ones(cov.cols()) : deviations;
  result.whole_ = Matrix::NullaryExpr(cov.rows(), cov.cols(), [&](Index i, Index j) {
    return i == j ? 1 : checked(std::max(i, j), std::min(i, j)) / (deviations[i] * deviations[j]);
  });
  require(result.whole_.cwiseAbs().maxCoeff() <= 1 + 1e-5,
          "cov implies a correlation beyond 1, so it is not a covariance matrix");
  return result;
}

double Correlations::from_product(double product) const {
  if (kind_ == CorrelationKind::kSpearman) return 2 * std::sin(detail::kPi / 6 * product);
  return kind_ == CorrelationKind::kKendall ? std::sin(detail::kPi / 2 * product) : product;
}

double Correlations::to_product(double correlation) const {
  if (kind_ != CorrelationKind::kSpearman) return correlation;
  return 6 / detail::kPi * std::asin(std::min(correlation, 2.0) / 2);
}

double Correlations::operator()(Eigen::Index i, Eigen::Index j) const {
  if (whole_.size() > 0) return whole_(i, j);
  if (i == j) return 1;
  const auto rows = static_cast<int>(columns_.rows());
  return from_product(detail::vector_kernels<double>().dot(rows, &columns_(0, i), &columns_(0, j)));
}

Matrix Correlations::block(const std::vector<int>& variables) const {
  if (whole_.size() > 0) return whole_(variables, variables);
  Matrix products = column_products(Matrix(columns_(Eigen::all, variables)));
  if (kind_ != CorrelationKind::kPearson) {
    for (double& r : products.reshaped()) r = from_product(r);
  }
  products.diagonal().setOnes();
  return products;
}

void Correlations::scale(const std::vector<int>& variables, Matrix& block) const {
  if (scales_.isOnes(0)) return;
  const Vector scales = scales_(variables);
  for (Eigen::Index j = 0; j < block.cols(); ++j)
    block.col(j).array() *= scales.array() * scales[j];
}

std::vector<std::vector<int>> Correlations::components_above(double threshold,
                                                             const Control& control) const {
  detail::require(columns_.size() > 0, "these correlations have no columns to screen");
  if (scales_.isOnes(0)) return screen_columns(columns_, to_product(threshold), control).components;
  return screen_columns(columns_ * scales_.asDiagonal(), threshold, control).components;
}

Matrix Correlations::factor() const {
  if (columns_.size() > 0 && kind_ != CorrelationKind::kSpearman) return columns_;
  std::vector<int> all(size());
  std::iota(all.begin(), all.end(), 0);
  Matrix vectors = block(all);
  const Vector values = detail::eigendecompose(vectors);
  const Eigen::Index rank = (values.array() > 1e-12).count();
  const Matrix root =
      values.tail(rank).cwiseSqrt().asDiagonal() * vectors.rightCols(rank).transpose();
  return root.colwise().normalized();
}

}  // namespace graphopt
