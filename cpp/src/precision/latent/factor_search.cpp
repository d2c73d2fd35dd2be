#include "precision/latent/factor_search.hpp"

#include "base/dense.hpp"

namespace graphopt::detail {
namespace {

Index with_spares(Index rank) { return rank + 6 + rank / 4; }

}  // namespace

FactorSearch::Block FactorSearch::Block::times(const MatrixView& mix) const {
  return {product(plain, mix), product(by_inverse, mix), product(by_metric, mix)};
}

void FactorSearch::Block::append(const Block& more) {
  for (const auto part : {&Block::plain, &Block::by_inverse, &Block::by_metric}) {
    (this->*part)
        .conservativeResize((more.*part).rows(), (this->*part).cols() + (more.*part).cols());
    (this->*part).rightCols((more.*part).cols()) = more.*part;
  }
}

FactorSearch::Block FactorSearch::with_products(Matrix vectors) const {
  Matrix by_inverse = product(*inverse_, vectors);
  Matrix by_metric = ceiling_ * by_inverse - product(lowered_, vectors);
  return {std::move(vectors), std::move(by_inverse), std::move(by_metric)};
}

Matrix FactorSearch::preconditioned(Matrix residuals) const {
  residuals.array().colwise() /= (prices_ + inverse_->diagonal()).array();
  return residuals;
}

/// The combinations with the largest mu, given the two Gram matrices; none if they are dependent.
/// Solving for 1 / (ceiling - mu) keeps these accurate, however negative a large penalty makes
/// others.
Matrix FactorSearch::best_mix(const Matrix& by_inverse, const Matrix& by_metric, Index count) {
  Matrix root = by_metric;
  if (cholesky(root) == -kInfinity ||
      (root.diagonal().array().square() < 1e-10 * by_metric.diagonal().array()).any())
    return {};
  const Matrix whitening = root.triangularView<Eigen::Lower>()
                               .solve(Matrix::Identity(root.rows(), root.cols()))
                               .transpose();
  Matrix vectors = product(whitening, product(by_inverse, whitening), Form::kTransposed);
  strengths_ =
      ceiling_ -
      eigendecompose(vectors).tail(count).reverse().cwiseMax(1e-300).cwiseInverse().array();
  return product(whitening, Matrix(vectors.rightCols(count).rowwise().reverse()));
}

/// Nothing, if a full eigendecomposition is the better way.
std::optional<FactorSearch::Block> FactorSearch::iterate(double accuracy) {
  constexpr int kMostSteps = 60;
  const Index size = lowered_.cols();
  Block best = with_products(basis_), momentum;
  for (int step = 0; step < kMostSteps; ++step) {
    executor_.poll();
    const Index count = best.plain.cols(), wanted = with_spares(rank());
    if (5 * wanted > size) return {};
    Block fresh;
    if (step > 0) {
      // P^-1 y - (ceiling - mu)^-1 metric y, in the units of A y - mu P^-1 y for a normalised y.
      const Eigen::ArrayXd distances = ceiling_ - strengths_.array();
      const Matrix residuals =
          (best.by_inverse * distances.matrix().asDiagonal() - best.by_metric) *
          distances.sqrt().matrix().asDiagonal();
      const Eigen::ArrayXd errors =
          (residuals.array().square().colwise() / (prices_ + inverse_->diagonal()).array())
              .colwise()
              .sum()
              .sqrt()
              .transpose();
      // A factor's error counts by its strength, and a spare's only if it might be a factor.
      const Eigen::ArrayXd excess = strengths_.array() - 1;
      const Eigen::ArrayXd harm =
          (excess > 0)
              .select(errors * (excess + errors).min(1.0), errors * (excess + 2 * errors).max(0.0));
      if (step > 1 && count + 2 >= wanted && !(harm.matrix().norm() > accuracy)) break;
      std::vector<Index> open;
      for (Index k = 0; k < count; ++k)
        if (errors[k] > 1e-13 * ceiling_ && (excess[k] < 0.3 || errors[k] > 0.1 * accuracy))
          open.push_back(k);
      fresh = with_products(preconditioned(residuals(Eigen::all, open)));
      if (momentum.plain.size() > 0)
        fresh.append({momentum.plain(Eigen::all, open), momentum.by_inverse(Eigen::all, open),
                      momentum.by_metric(Eigen::all, open)});
    }
    if (count < wanted) {
      const auto noise = [&] { return static_cast<double>(random_()) / 0x1p31 - 1; };
      fresh.append(with_products(preconditioned(Matrix::NullaryExpr(size, wanted - count, noise))));
    }
    Block space = best;
    if (fresh.plain.size() > 0) space.append(fresh);
    const Matrix mix = best_mix(product(space.plain, space.by_inverse, Form::kTransposed),
                                product(space.plain, space.by_metric, Form::kTransposed), wanted);
    if (mix.size() == 0 && momentum.plain.size() == 0) return {};
    momentum = mix.size() > 0 && step > 0 && fresh.plain.size() > 0
                   ? fresh.times(mix.bottomRows(fresh.plain.cols()))
                   : Block();
    if (mix.size() > 0) best = space.times(mix);
  }
  return best;
}

Factors FactorSearch::find(const Matrix& inverse, double ceiling, double accuracy) {
  inverse_ = &inverse;
  ceiling_ = ceiling;
  const Index size = lowered_.cols();
  basis_.conservativeResize(size, basis_.cols());
  std::optional<Block> best = iterate(accuracy);
  if (!best) {
    best.emplace().plain = best_mix(inverse, ceiling * inverse - lowered_, size);
    if (best->plain.size() == 0) strengths_.resize(0);  // P is too near singular to tell
    best->plain.conservativeResize(size, std::min(with_spares(rank()), strengths_.size()));
    best->by_inverse = product(inverse, best->plain);
  }
  basis_ = best->plain;
  const Vector strengths = strengths_.head(rank());
  const Vector lengths = (ceiling - strengths.array()).sqrt();
  return {strengths, best->plain.leftCols(rank()) * lengths.asDiagonal(),
          best->by_inverse.leftCols(rank()) *
              (lengths.array() * (strengths.array() - 1).sqrt()).matrix().asDiagonal()};
}

}  // namespace graphopt::detail
