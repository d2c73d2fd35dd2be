// A graph and a rank are scored by their likelihood without a penalty, as the graphical lasso's is.
#include "base/dense.hpp"
#include "statistics/learn/evidence.hpp"
#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/knowledge.hpp"
#include "statistics/learn/methods/direct_methods.hpp"
#include "statistics/learn/methods/penalty_search.hpp"
#include "statistics/learn/options.hpp"

namespace graphopt {
namespace detail {
namespace {

/// A factor draws on every pair, so the noisy columns count in full.
double rows_for_factors(const Correlations& source) {
  if (sampling_of(source) == nullptr) return source.n_samples();
  return std::max(source.n_samples() / std::pow(sampling_of(source)->column_inflations().mean(), 2),
                  3.0);
}

class LatentModel {
 public:
  LatentModel(const Correlations& source, const PenaltyChoice& choice, SolveOptions options,
              Executor& executor)
      : source_(source),
        cov_(scaled_matrix(source)),
        rows_(rows_for_factors(source)),
        choice_(choice),
        options_(std::move(options)),
        executor_(executor) {
    options_.control = executor.nested(choice.alpha && choice.second);
  }

  double strongest() const { return largest_off_diagonal(cov_); }
  double rows() const { return rows_; }
  double variance() const { return cov_.diagonal().mean(); }

  /// How far sampling alone raises the largest eigenvalue of a correlation matrix.
  double noise() const { return 2 * std::sqrt(cov_.cols() / rows_) + cov_.cols() / rows_; }

  PenaltyTrial penalties(double alpha, double rank_penalty) const {
    return {choice_.alpha.value_or(alpha), choice_.second.value_or(rank_penalty)};
  }

  LatentResult fit(const PenaltyTrial& at, double tol, const LatentResult* warm_start) const {
    SolveOptions options = options_;
    options.tol = tol;
    options.init = warm_start != nullptr ? &warm_start->precision : nullptr;
    return latent_graphical_lasso(cov_, at.alpha, at.second, options);
  }

  double score(const LatentResult& fit) const {
    const auto size = static_cast<double>(cov_.cols());
    const double edges = (fit.precision.nonZeros() - size) / 2,
                 rank = static_cast<double>(fit.rank());
    // A factor must clearly beat one of pure noise. Its penalty is a little less than the BIC of
    // its loadings, since a spare factor does less harm than the false edges that stand in for one.
    const double factor_penalty =
        std::max(0.7 * size * std::log(rows_), 1.5 * rows_ * (noise() - std::log1p(noise())));
    if (2 * rank > rows_) return kInfinity;
    const auto [of_variance, of_small_sample] = edge_inflation(source_, fit.precision, executor_);
    const double of_edges =
        std::max(edges * std::log(rows_) + graph_penalty(size, edges, choice_.gamma),
                 choice_.gamma < PenaltyChoice().gamma
                     ? 0
                     : of_small_sample * NoiseFloor(size * (size - 1) / 2)(std::lrint(edges)));
    return rows_ * refitted_loss(fit) +
           std::max(of_variance * rows_ / source_.n_samples(), 1.0) * of_edges +
           rank * factor_penalty;
  }

 private:
  /// Improves the factors for this P by a step of subspace iteration. Returns what they gain.
  double refine(const SparseMatrix& precision, Matrix& factors) const {
    if (factors.size() == 0) return 0;
    const Matrix basis = product(cov_, precision * factors).colwise().normalized(),
                 dual = precision * basis;
    Matrix root = product(basis, dual, Form::kTransposed);
    if (cholesky(root) == -kInfinity) throw Unbounded("the factors are dependent");
    const Matrix whitening = root.triangularView<Eigen::Lower>()
                                 .solve(Matrix::Identity(root.rows(), root.cols()))
                                 .transpose();
    const Matrix white = product(dual, whitening);
    Matrix vectors = product(white, product(cov_, white), Form::kTransposed);
    const Eigen::ArrayXd strengths = eigendecompose(vectors).cwiseMax(1 + 1e-6);
    factors =
        product(basis, product(whitening, vectors)) * (strengths - 1).sqrt().matrix().asDiagonal();
    return (strengths - 1 - strengths.log()).sum();
  }

  /// By turns: the factors for P, and P on its graph for the covariance that they leave.
  double refitted_loss(const LatentResult& fit) const {
    constexpr int kTurns = 3;
    const SolveOptions rough = scoring_options();
    SparseMatrix precision = fit.precision;
    Matrix factors = fit.factor_covariances, left(cov_.rows(), cov_.cols());
    refine(precision, factors);
    double loss = 0;
    for (int turn = 0; turn < (fit.rank() > 0 ? kTurns : 1); ++turn) {
      outer_square(factors, Form::kPlain, left);
      left = cov_ - left;
      const Vector deviations =
          left.diagonal().cwiseMax(kScoringRidge * cov_.diagonal()).cwiseSqrt();
      left =
          (deviations.cwiseInverse().asDiagonal() * left * deviations.cwiseInverse().asDiagonal())
              .cwiseMin(1)
              .cwiseMax(-1);
      left.diagonal().setOnes();
      const GraphFit refit = fit_correlations_on(Correlations::of_covariance(left, rows_),
                                                 fit.precision, kScoringRidge, rough, executor_);
      precision = deviations.cwiseInverse().asDiagonal() * refit.precision *
                  deviations.cwiseInverse().asDiagonal();
      loss = precision.cwiseProduct(cov_).sum() - refit.log_determinant +
             2 * deviations.array().log().sum() - refine(precision, factors);
    }
    return loss;
  }

  const Correlations& source_;
  Matrix cov_;
  double rows_;
  const PenaltyChoice& choice_;
  SolveOptions options_;
  Executor& executor_;
};

Chosen<LatentResult> choose_latent_penalties(const Correlations& correlations,
                                             const PenaltyChoice& choice,
                                             const SolveOptions& options) {
  check_gamma(choice.gamma);
  check_stopping(options.tol, options.max_iter.value_or(1));
  Executor executor(options.control);
  const LatentModel model(correlations, choice, options, executor);
  if (choice.alpha && choice.second) {
    const PenaltyTrial given{*choice.alpha, *choice.second, kNaN};
    return {model.fit(given, options.tol, nullptr), given, {}};
  }
  const double first = 3 * model.variance() / std::sqrt(model.rows());
  PenaltySearch<LatentResult, LatentModel> search(model, model.strongest(), first, executor);
  // The rank penalty falls until more factors have twice failed to pay.
  constexpr double kFall = 0.62;
  double penalty = 16 * model.noise() * model.variance();
  for (int rung = 0, failures = 0; rung < (choice.second ? 1 : 14) && failures < 2;
       ++rung, penalty *= kFall) {
    const bool leads = search.try_shape(penalty);
    if (search.leader() == nullptr) break;
    failures = leads ? 0 : failures + (search.latest().rank() > search.leader()->rank());
  }
  return search.finish(options.tol);
}

}  // namespace

LearnedNetwork learn_with_latent_variables(const Correlations& source,
                                           const LearnOptions& options) {
  PenaltyChoice choice{{}, options.method.rank_penalty, options.criterion.gamma};
  if (options.criterion.name == Criterion::kGiven) choice.alpha = options.criterion.alpha;
  LearnedNetwork result;
  const auto& [found, chosen, trials, weights, summaries] = result.latent.emplace(
      learn_latent_network(source, choice, solver_options(options.method, options.control)));
  result.network = with_graph({found.precision,
                               chosen.alpha,
                               found.gap,
                               kNaN,
                               found.n_iter,
                               found.converged,
                               {},
                               found.stop_reason});
  result.penalty_weights = weights;
  return result;
}

}  // namespace detail

Chosen<LatentResult> learn_latent_network(const Correlations& correlations,
                                          const PenaltyChoice& choice,
                                          const SolveOptions& options) {
  using namespace detail;
  const SamplingModel* sampling = choice.alpha ? nullptr : sampling_of(correlations);
  const Vector weights = sampling != nullptr ? sampling->penalty_weights() : Vector();
  Chosen<LatentResult> chosen =
      choose_latent_penalties(correlations.with_penalty_weights(weights), choice, options);
  chosen.summaries = {correlations.summary()};
  if (weights.size() == 0) return chosen;
  LatentResult& fit = chosen.fit;
  remove_weights(fit.precision, weights);
  fit.loadings.array().colwise() /= weights.array();
  fit.factor_covariances.array().colwise() *= weights.array();
  fit.objective += 2 * weights.array().log().sum();
  chosen.penalty_weights = weights;
  return chosen;
}

}  // namespace graphopt
