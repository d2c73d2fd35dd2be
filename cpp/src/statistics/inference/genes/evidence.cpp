// A gene y is normal with covariance s (I + A A' / ridge + S S' / sparse_ridge), where A holds all
// other regulators, and S the few that forward selection finds. The scale s is integrated out.
#include "statistics/inference/genes/evidence.hpp"

#include <Eigen/Cholesky>

#include "base/dense.hpp"
#include "data/moments.hpp"
#include "statistics/inference/genes/regulation_sampler.hpp"

namespace graphopt::detail {
namespace {

constexpr int kRidges = 25;  // and then an infinite one, which leaves the sparse model
constexpr double kLeastRidge = 0.01, kRidgesADecade = 4;
using ByRidge = Eigen::Array<double, kRidges + 1, 1>;

double ridge_at(Index k) {
  return k == kRidges ? kInfinity
                      : kLeastRidge * std::pow(10, static_cast<double>(k) / kRidgesADecade);
}

struct Likelihoods {
  ByRidge dense = ByRidge::Zero(), both = ByRidge::Zero();
  void operator+=(const Likelihoods& other) {
    dense += other.dense;
    both += other.both;
  }
};

class ModelComparison {
 public:
  ModelComparison(Matrix regulators, double freedom)
      : regulators_(std::move(regulators)), freedom_(freedom), prior_(freedom, regulators_.cols()) {
    const bool is_wide = regulators_.rows() <= regulators_.cols();
    const Index rank = std::min(regulators_.rows(), regulators_.cols());
    axes_.resize(rank, rank);
    outer_square(regulators_, is_wide ? Form::kPlain : Form::kTransposed, axes_);
    variances_ = eigendecompose(axes_).cwiseMax(1e-12);
    if (!is_wide) axes_ = product(regulators_, axes_) * variances_.rsqrt().matrix().asDiagonal();
  }

  /// `own` is the gene's place among the regulators, or -1.
  Likelihoods of_gene(const Vector& gene, Index own) const {
    const std::vector<Index> chosen = select_forward(gene, own);
    const Index count = length(chosen);
    Matrix vectors(gene.size(), count + 1);
    vectors << regulators_(Eigen::all, chosen), gene;
    const Matrix plain = vectors.transpose() * vectors, along = axes_.transpose() * vectors;
    Likelihoods found;
    for (Index k = 0; k <= kRidges; ++k) {
      const double ridge = ridge_at(k);
      const Vector explained = variances_ / (variances_ + ridge);
      Matrix gram = plain - along.transpose() * explained.asDiagonal() * along;
      double volume = (variances_ / ridge).log1p().sum();
      if (own >= 0 && k < kRidges) {  // a gene does not explain itself
        const Vector shared = gram.col(count);
        volume += std::log1p(-shared[count] / ridge);
        gram += shared * shared.transpose() / (ridge - shared[count]);
      }
      found.dense[k] = -(freedom_ * std::log(gram(count, count)) + volume) / 2;
      gram.diagonal().head(count).array() += prior_.ridge;
      const Eigen::ArrayXd pivots =
          Eigen::LLT<Matrix>(gram).matrixLLT().diagonal().array().square();
      volume += (pivots.head(count) / prior_.ridge).log().sum();
      found.both[k] = -(freedom_ * std::log(pivots[count]) + volume) / 2 +
                      static_cast<double>(count) * std::log(prior_.chance);
    }
    return found;
  }

 private:
  /// While a regulator raises the sampler's posterior.
  std::vector<Index> select_forward(const Vector& gene, Index own) const {
    Eigen::ArrayXd with_residual = regulators_.transpose() * gene;
    Eigen::ArrayXd fresh = Eigen::ArrayXd::Constant(with_residual.size(), 1 + prior_.ridge);
    Matrix factor(with_residual.size(), kMostRegulators);
    std::vector<Index> chosen;
    double unexplained = 1;
    for (Index step = 0; step < kMostRegulators; ++step) {
      if (own >= 0) with_residual[own] = 0;
      with_residual(chosen).setZero();
      Index best = 0;
      const double explained = (with_residual.square() / fresh).maxCoeff(&best);
      const double gain = -prior_.rows / 2 * std::log1p(-explained / unexplained) +
                          std::log(prior_.chance * std::sqrt(prior_.ridge / fresh[best]));
      if (!(gain > 0)) break;
      auto column = factor.col(step);
      column = regulators_.transpose() * regulators_.col(best) -
               factor.leftCols(step) * factor.row(best).head(step).transpose();
      column /= std::sqrt(fresh[best]);
      with_residual -= column.array() * (with_residual[best] / std::sqrt(fresh[best]));
      fresh = (fresh - column.array().square()).max(prior_.ridge);
      unexplained -= explained;
      chosen.push_back(best);
    }
    return chosen;
  }

  Matrix regulators_;
  double freedom_;
  RegulationPrior prior_;
  Matrix axes_;  // orthonormal, of the regulators' span
  Eigen::ArrayXd variances_;
};

}  // namespace

RegulationEvidence weigh_models(const Matrix& columns, const std::vector<int>& regulators,
                                double freedom, Executor& executor) {
  constexpr Index kGenes = 128;  // the means over this many are steady to a few percent
  // In nats a gene. It keeps the share from being noise where neither model finds anything.
  constexpr double kLeastEvidence = 2;
  const std::vector<int> rows = spread_sample(columns.rows(), static_cast<Index>(kMostEvidence));
  const std::vector<int> genes = spread_sample(columns.cols(), kGenes);
  const auto sample_of = [&](const std::vector<int>& some) -> Matrix {
    return standard_scores(columns(rows, some)) / std::sqrt(length(rows));
  };
  const ModelComparison comparison(sample_of(regulators),
                                   freedom * length(rows) / static_cast<double>(columns.rows()));
  const Matrix targets = sample_of(genes);
  const Likelihoods total = executor.sum_ranges(length(genes), 1, [&](Index k, Index, int) {
    executor.poll();
    const auto place = std::lower_bound(regulators.begin(), regulators.end(), genes[k]);
    const bool is_regulator = place != regulators.end() && *place == genes[k];
    const Likelihoods own =
        comparison.of_gene(targets.col(k), is_regulator ? place - regulators.begin() : -1);
    return own.dense.allFinite() && own.both.allFinite() ? own : Likelihoods{};
  });
  Index best = 0;
  total.dense.head(kRidges).maxCoeff(&best);
  const double most = total.both.maxCoeff();
  return {ridge_at(best),
          (most - total.both[kRidges]) / (std::max(most, 0.0) + kLeastEvidence * length(genes))};
}

}  // namespace graphopt::detail
