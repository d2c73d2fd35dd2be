#include "graphopt/statistics/rank_edges.hpp"

#include "base/dense.hpp"
#include "base/memory.hpp"
#include "data/estimate.hpp"
#include "graphopt/regression/correlation.hpp"
#include "statistics/inference/genes/evidence.hpp"
#include "statistics/inference/genes/regulation_sampler.hpp"
#include "statistics/inference/genes/ridge_scores.hpp"

namespace graphopt {
namespace detail {
namespace {

constexpr Index kCandidateRegulators = 100;  // of each gene: those that correlate best with it
constexpr int kChains = 4;                   // on each scale
constexpr double kRedraws = 2.5e5;           // that a chain aims for
constexpr int kFewestSweeps = 24, kMostSweeps = 300;
/// The dense model's weight rises from 0 to 1 between these shares of the evidence. Simulated
/// networks without hidden factors lie below, and real arrays and cells above.
constexpr double kSparseBelow = 0.035, kDenseAbove = 0.06;

/// Abundances act by their ratios. A column with a negative value is taken to be a logarithm.
Matrix logarithms(const MatrixView& data) {
  constexpr double kBackground = 0.2;  // of the mean; ratios of values below it are mostly noise
  Matrix result = data;
  for (auto column : result.colwise()) {
    if (column.minCoeff() >= 0) column = (column.array() / (kBackground * column.mean())).log1p();
  }
  return result;
}

std::vector<std::pair<int, int>> candidate_pairs(const Matrix& correlations,
                                                 const std::vector<bool>& is_regulator,
                                                 Executor& executor) {
  const auto size = static_cast<int>(correlations.cols());
  std::vector<std::vector<std::pair<int, int>>> best(size);
  executor.for_each(size, [&](Index j, int /*thread*/) {
    executor.poll();
    std::vector<std::pair<double, int>> ranked;
    for (int i = 0; i < size; ++i)
      if (i != j && is_regulator[i]) ranked.emplace_back(-std::abs(correlations(i, j)), i);
    const auto last = ranked.begin() + std::min(kCandidateRegulators, length(ranked));
    std::nth_element(ranked.begin(), last, ranked.end());
    for (auto one = ranked.begin(); one != last; ++one)
      best[j].emplace_back(std::min<int>(one->second, j), std::max<int>(one->second, j));
  });
  std::vector<std::pair<int, int>> pairs;
  for (const auto& some : best) pairs.insert(pairs.end(), some.begin(), some.end());
  std::sort(pairs.begin(), pairs.end());
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  return pairs;
}

struct Sampled {
  std::vector<std::pair<int, int>> pairs;
  Eigen::Array4Xf chances;
};

Sampled by_several_chains(RegulationModel model, int scale, std::uint64_t seed,
                          Executor& executor) {
  model.pairs = candidate_pairs(model.correlations, model.is_regulator, executor);
  const auto sweeps = static_cast<int>(
      std::clamp<double>(kRedraws / (1.0 + model.pairs.size()), kFewestSweeps, kMostSweeps));
  std::vector<Eigen::Array4Xf> chances(kChains);
  executor.for_each(kChains, [&](Index chain, int /*thread*/) {
    const Index number = Index{scale} * kChains + chain;
    executor.report({"chains", number, Index{2} * kChains});
    chances[chain] = sample_regulations(model, sweeps, seed * 2 * kChains + number, executor);
  });
  for (int chain = 1; chain < kChains; ++chain) chances[0] += chances[chain];
  return {std::move(model.pairs), chances[0] / kChains};
}

std::vector<bool> regulator_mask(int size, const RankOptions& options) {
  std::vector<bool> is_regulator(size, !options.regulators);
  if (!options.regulators) return is_regulator;
  require(!options.regulators->empty(), detail::Named{"regulators"},
          " is empty; name some, or leave it out");
  for (const int gene : *options.regulators) {
    require(gene >= 0 && gene < size, "regulator ", gene, " is not one of the ", size, " columns");
    is_regulator[gene] = true;
  }
  return is_regulator;
}

/// Under no other observation model, neither scale suits all genes. So the first is that of the
/// logarithms, and the second that of normal scores.
AdjustedScores on_scale(const Observations& observations, int scale, Executor& executor) {
  ObservationOptions options = observations.options();
  if (options.kind != CorrelationKind::kPearson) return adjusted_scores(observations, executor);
  if (scale == 0)
    return adjusted_scores(Observations(logarithms(observations.rows()), options), executor);
  options.kind = CorrelationKind::kNonparanormal;
  options.scales = {};
  options.standardize = true;
  return adjusted_scores(Observations::borrowing(observations.rows(), options), executor);
}

/// Scales the signed scores, and splits them into sizes and signs.
void take_signs(double factor, EdgeRanking& ranking, Executor& executor) {
  ranking.signs.resize(ranking.scores.rows(), ranking.scores.cols());
  executor.for_ranges(ranking.scores.cols(), 64, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    for (Index j = begin; j < end; ++j) {
      auto scores = ranking.scores.col(j).array();
      ranking.signs.col(j) = scores.sign().cast<std::int8_t>();
      scores = factor * scores.abs();
    }
  });
}

void add_sampled(const std::vector<Sampled>& scales, double weight, bool is_directed,
                 EdgeRanking& ranking) {
  Matrix& scores = ranking.scores;
  for (const Sampled& sampled : scales) {
    for (Index k = 0; k < length(sampled.pairs); ++k) {
      const Eigen::Array4d chances =
          sampled.chances.col(k).cast<double>() * weight / length(scales);
      for (const int way : {0, 1}) {
        const auto [i, j] = way == 0 ? sampled.pairs[k]
                                     : std::pair(sampled.pairs[k].second, sampled.pairs[k].first);
        const double lean = is_directed ? chances[2 + way] : chances.tail(2).sum();
        if (std::abs(lean) > scores(i, j)) ranking.signs(i, j) = lean > 0 ? 1 : -1;
        scores(i, j) =
            std::min(scores(i, j) + (is_directed ? chances[way] : chances.head(2).sum()), 1.0);
      }
    }
  }
}

}  // namespace
}  // namespace detail

EdgeRanking rank_regulations(const Observations& observations, const RankOptions& options) {
  using namespace detail;
  const MatrixView data = observations.rows();
  const int size = checked_int(data.cols(), "columns");
  require(data.rows() >= 3 && size >= 1, "data needs at least three rows and a column");
  const bool is_directed = options.regulators.has_value();
  const std::vector<bool> is_regulator = regulator_mask(size, options);
  std::vector<int> regulators;
  for (int gene = 0; gene < size; ++gene)
    if (is_regulator[gene]) regulators.push_back(gene);
  standardize(data);  // refuses what has no correlation
  require_memory((9.0 * size + 48.0 * data.rows() + 24e3) * size,
                 message("scoring all pairs of ", size, " variables"),
                 "keep the most variable ones");
  Executor executor(options.control);

  AdjustedScores scale = on_scale(observations, 0, executor);
  const Matrix even = with_even_rows(scale.columns, executor);
  const RegulationEvidence evidence = weigh_models(even, regulators, scale.rows - 1, executor);
  EdgeRanking ranking{Matrix(size, size), {}};
  ranking.dense_weight =
      std::clamp((evidence.dense_share - kSparseBelow) / (kDenseAbove - kSparseBelow), 0.0, 1.0);
  Matrix& scores = ranking.scores;  // the correlations, until the chains are done
  prefer_huge_pages(scores.data(), scores.size() * sizeof(double));

  std::vector<Sampled> sampled;
  for (int k = 0; k < 2 && ranking.dense_weight < 1; ++k) {
    const bool is_new = k > 0 && observations.options().kind == CorrelationKind::kPearson;
    if (is_new) scale = on_scale(observations, k, executor);
    if (is_new || k == 0) outer_square(scale.columns, Form::kTransposed, scores);
    sampled.push_back(
        by_several_chains({scores, scale.rows, is_regulator, {}}, k, options.seed, executor));
  }
  if (ranking.dense_weight > 0) {
    fill_ridge_scores(even, regulators, is_directed, evidence.ridge, scores, executor);
  } else {
    const Vector mask =
        Vector::NullaryExpr(size, [&](Index i) { return is_regulator[i] ? 1.0 : 0.0; });
    scores.array() = (scores.array() * scores.array().abs()).colwise() * mask.array();
    scores.diagonal().setZero();
  }
  const double share = ranking.dense_weight > 0 ? ranking.dense_weight : kTieBreak;
  take_signs(share, ranking, executor);
  add_sampled(sampled, 1 - share, is_directed, ranking);
  return ranking;
}

Matrix rank_edges(const Observations& observations, const RankOptions& options) {
  return rank_regulations(observations, options).scores;
}

}  // namespace graphopt
