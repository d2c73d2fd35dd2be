#include "statistics/inference/genes/ridge_scores.hpp"

#include "base/dense.hpp"
#include "data/moments.hpp"
#include "statistics/inference/genes/regulation_sampler.hpp"

namespace graphopt::detail {
namespace {

/// The z-score of regulator i's coefficient for gene j is column i of the one times column j of the
/// other. They have no more rows than the table has rows or regulators.
struct RidgeFactors {
  RidgeFactors(const Matrix& columns, const std::vector<int>& regulators, double ridge) {
    const Matrix sources = columns(Eigen::all, regulators);
    const bool is_wide = sources.rows() <= sources.cols();
    const Index rank = std::min(sources.rows(), sources.cols());
    Matrix whitener(rank, rank);
    outer_square(sources, is_wide ? Form::kPlain : Form::kTransposed, whitener);
    const Eigen::ArrayXd variances = eigendecompose(whitener).cwiseMax(0);
    whitener *= (variances + ridge).rsqrt().matrix().asDiagonal();
    // So far their products are the coefficients, were each regulator allowed to explain itself.
    of_genes = product(is_wide ? whitener : product(sources, whitener), columns, Form::kTransposed);
    of_regulators =
        is_wide ? Matrix(of_genes(Eigen::all, regulators)) : Matrix(whitener.transpose());

    const Eigen::ArrayXd sizes = of_genes.colwise().squaredNorm();
    Eigen::ArrayXd residuals = is_wide ? Eigen::ArrayXd(ridge * sizes) : 1 - sizes;
    regulator_scales.resize(of_regulators.cols());
    const Eigen::ArrayXd left = ridge / (variances + ridge), kept = 1 - left;
    for (Index k = 0; k < of_regulators.cols(); ++k) {
      const Eigen::ArrayXd squares = of_regulators.col(k).array().square();
      const double spread = is_wide ? (squares * left).sum() / ridge : (squares * kept).sum();
      regulator_scales[k] = spread > 0 ? 1 / std::sqrt(spread) : 0;
      // Leaving a regulator out of its own regression divides both by what it does not explain.
      residuals[regulators[k]] *= is_wide ? 1 - squares.sum() : ridge * squares.sum();
    }
    gene_scales =
        (residuals > 0).select((static_cast<double>(columns.rows()) / residuals).sqrt(), 0);
  }

  Matrix of_regulators, of_genes;
  Vector regulator_scales, gene_scales;  // which the columns still lack
};

/// Z-scores as a mixture of noise and of real effects of each sign (Efron, 2004). The noise is as
/// wide as most of them are, since neither the rows nor the genes are independent.
class TwoGroups {
 public:
  explicit TwoGroups(std::vector<double> sample) {
    constexpr double kMedianOfNormal = 0.6745;
    constexpr int kRounds = 30;
    sample.erase(std::remove(sample.begin(), sample.end(), 0), sample.end());
    if (sample.empty()) return;
    const auto middle = sample.begin() + length(sample) / 2;
    std::nth_element(sample.begin(), middle, sample.end(),
                     [](double a, double b) { return std::abs(a) < std::abs(b); });
    scale_ = 1 / std::max(std::abs(*middle) / kMedianOfNormal, 1.0);
    const Eigen::ArrayXd z = Eigen::ArrayXd::Map(sample.data(), length(sample));
    const Eigen::ArrayXd factors = bayes_factors(z);
    for (int round = 0; round < kRounds; ++round) {
      const Eigen::ArrayXd odds = (z > 0).select(rising_ * factors, falling_ * factors);
      const Eigen::ArrayXd chances = odds / (1 + odds);
      // One made-up edge of each sign keeps a small table from ruling a sign out.
      const double rising = 1 + (z > 0).select(chances, 0).sum(),
                   falling = 2 + chances.sum() - rising;
      const double noise = std::max(z.size() - chances.sum(), 0.5 * z.size()) + 2;
      rising_ = 2 * rising / noise;
      falling_ = 2 * falling / noise;
    }
  }

  /// Replaces z-scores by signed scores.
  void score(Eigen::Ref<Vector> values) const {
    constexpr double kHalfTieAt = 100;  // a squared z-score
    const Eigen::ArrayXd z = values, squares = (scale_ * z).square();
    const Eigen::ArrayXd odds =
        bayes_factors(z) * (z > 0).select(Eigen::ArrayXd::Constant(z.size(), rising_), falling_);
    values = z.sign() *
             ((1 - kTieBreak) * odds / (1 + odds) + kTieBreak * squares / (squares + kHalfTieAt));
  }

 private:
  Eigen::ArrayXd bayes_factors(const Eigen::ArrayXd& z) const {
    constexpr double kEffectSpread =
        3;  // over the noise's; it moves the scores, but hardly their order
    return ((scale_ * z).square() * ((1 - 1 / (kEffectSpread * kEffectSpread)) / 2))
               .min(300.0)
               .exp() /
           kEffectSpread;
  }

  double scale_ = 1;
  double rising_ = 0.02, falling_ = 0.02;  // the prior odds of an edge, given its sign
};

}  // namespace

Matrix with_even_rows(const Matrix& columns, Executor& executor) {
  constexpr Index kGenes = 256;
  const auto rows = static_cast<double>(columns.rows());
  const Matrix some = columns(Eigen::all, spread_sample(columns.cols(), kGenes));
  const double mean_square = product(some, some, Form::kTransposed).array().square().mean();
  Eigen::ArrayXd sizes = columns.rowwise().squaredNorm();
  sizes = sizes / std::max(sizes.mean(), 1e-300) - 1;
  // Gaussian rows differ in size too, and that part must stay.
  const double beyond_chance =
      std::max(1 - 2 * mean_square / std::max(sizes.square().mean(), 1e-300), 0.0);
  executor.poll();
  const Vector weights = (1 + beyond_chance * sizes).rsqrt();
  return standard_scores(weights.asDiagonal() * columns) / std::sqrt(rows);
}

void fill_ridge_scores(const Matrix& columns, const std::vector<int>& regulators, bool is_directed,
                       double ridge, Matrix& scores, Executor& executor) {
  constexpr Index kBlock = 512, kSampledPairs = 1 << 17;
  RidgeFactors factors(columns, regulators, ridge);
  if (!is_directed) {  // the geometric mean of the two directions
    factors.gene_scales = factors.gene_scales.cwiseProduct(factors.regulator_scales).cwiseSqrt();
    factors.regulator_scales = factors.gene_scales;
  }
  const Matrix& left = factors.of_regulators *= factors.regulator_scales.asDiagonal();
  const Matrix& right = factors.of_genes *= factors.gene_scales.asDiagonal();

  const Index size = columns.cols(), count = length(regulators);
  const std::vector<int> sources = spread_sample(count, kBlock);
  const std::vector<int> targets = spread_sample(size, kSampledPairs / length(sources));
  Matrix sample = product(left(Eigen::all, sources), right(Eigen::all, targets), Form::kTransposed);
  for (Index j = 0; j < sample.cols(); ++j)
    for (Index i = 0; i < sample.rows(); ++i) sample(i, j) *= regulators[sources[i]] != targets[j];
  const TwoGroups groups({sample.data(), sample.data() + sample.size()});

  Matrix block(count, std::min(kBlock, size));
  for (Index first = 0; first < size; first += kBlock) {
    executor.report({"genes", first, size});
    const Index width = std::min(kBlock, size - first), skipped = is_directed ? 0 : first;
    auto z = block.topLeftCorner(count - skipped, width);
    multiply(left.rightCols(z.rows()), Form::kTransposed, right.middleCols(first, width),
             Form::kPlain, z);
    executor.for_ranges(width, 16, [&](Index begin, Index end, int /*thread*/) {
      for (Index k = begin; k < end; ++k) {
        groups.score(z.col(k));
        auto column = scores.col(first + k);
        column.setZero();
        for (Index i = skipped; i < count; ++i) column[regulators[i]] = z(i - skipped, k);
        column[first + k] = 0;
      }
    });
  }
  if (!is_directed) mirror_lower(scores);
}

}  // namespace graphopt::detail
