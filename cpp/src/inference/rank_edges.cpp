#include "graphopt/statistics/rank_edges.hpp"

#include "base/dense.hpp"
#include "base/memory.hpp"
#include "graphopt/regression/correlation.hpp"
#include "graphopt/statistics/correlations.hpp"
#include "inference/regulation_sampler.hpp"

namespace graphopt {
namespace detail {
namespace {

constexpr Index kCandidateRegulators = 100;  // of each gene: those that correlate best with it
constexpr int kChains = 4;                   // on each scale
constexpr double kRedraws = 2.5e5;           // that a chain aims for
constexpr int kFewestSweeps = 24, kMostSweeps = 300;
/// The squared correlation's share of a score. It orders the certain and the hopeless pairs.
constexpr double kTieBreak = 1e-3;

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
  Eigen::Array2Xf chances;
};

Sampled by_several_chains(RegulationModel model, int scale, std::uint64_t seed,
                          Executor& executor) {
  model.pairs = candidate_pairs(model.correlations, model.is_regulator, executor);
  const auto sweeps = static_cast<int>(
      std::clamp<double>(kRedraws / (1.0 + model.pairs.size()), kFewestSweeps, kMostSweeps));
  std::vector<Eigen::Array2Xf> chances(kChains);
  executor.for_each(kChains, [&](Index chain, int /*thread*/) {
    const Index number = Index{scale} * kChains + chain;
    executor.report({"chains", number, Index{2} * kChains});
    chances[chain] = sample_regulations(model, sweeps, seed * 2 * kChains + number, executor);
  });
  for (int chain = 1; chain < kChains; ++chain) chances[0] += chances[chain];
  return {std::move(model.pairs), chances[0] / kChains};
}

}  // namespace
}  // namespace detail

Matrix rank_edges(const MatrixView& data, const RankOptions& options) {
  using namespace detail;
  const int size = checked_int(data.cols(), "columns");
  require(data.rows() >= 3 && size >= 1, "data needs at least three rows and a column");
  const bool is_directed = options.regulators.has_value();
  std::vector<bool> is_regulator(size, !is_directed);
  if (is_directed) {
    require(!options.regulators->empty(), "regulators is empty; name some, or leave it out");
    for (const int gene : *options.regulators) {
      require(gene >= 0 && gene < size, "regulator ", gene, " is not one of the ", size,
              " columns");
      is_regulator[gene] = true;
    }
  }
  standardize(data);  // refuses what has no correlation
  require_memory((8.0 * size + 24.0 * data.rows() + 16e3) * size,
                 message("scoring all pairs of ", size, " variables"),
                 "keep the most variable ones");
  Executor executor(options.control);

  // Neither scale suits all genes, so half of the chains see logarithms, and half normal scores.
  Matrix scores(size, size);  // the correlations, until the chains are done
  prefer_huge_pages(scores.data(), scores.size() * sizeof(double));
  std::vector<Sampled> scales;
  for (const CorrelationKind kind : {CorrelationKind::kPearson, CorrelationKind::kNonparanormal}) {
    const CorrelationOptions reading{kind, {}, 0, executor.nested()};
    const Correlations source = scales.empty() ? Correlations::of_data(logarithms(data), reading)
                                               : Correlations::of_data(data, reading);
    outer_square(source.columns(), Form::kTransposed, scores);
    scales.push_back(by_several_chains({scores, source.n_samples(), is_regulator, {}},
                                       static_cast<int>(scales.size()), options.seed, executor));
  }

  const Vector tie_breaks =
      Vector::NullaryExpr(size, [&](Index i) { return is_regulator[i] ? kTieBreak : 0; });
  scores.array() = scores.array().square().colwise() * tie_breaks.array();
  scores.diagonal().setZero();
  for (const Sampled& sampled : scales) {
    for (Index k = 0; k < length(sampled.pairs); ++k) {
      const auto [i, j] = sampled.pairs[k];
      const Eigen::Array2d chances = sampled.chances.col(k).cast<double>() * (1 - kTieBreak) / 2;
      scores(i, j) = std::min(scores(i, j) + (is_directed ? chances[0] : chances.sum()), 1.0);
      scores(j, i) = std::min(scores(j, i) + (is_directed ? chances[1] : chances.sum()), 1.0);
    }
  }
  return scores;
}

Matrix rank_edges(const Observations& observations, const RankOptions& options) {
  return rank_edges(observations.rows(), options);
}

}  // namespace graphopt
