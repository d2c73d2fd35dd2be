// ISEE (Fan and Lv, 2016), with its own threshold or for a number of edges.
#include "base/sparse_columns.hpp"
#include "data/covariance_operator.hpp"
#include "statistics/learn/evidence.hpp"
#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/jobs.hpp"
#include "statistics/learn/methods/direct_methods.hpp"

namespace graphopt::detail {
namespace {

/// Low enough that noise alone would give this many edges.
double threshold_for(Index n_edges, double size) {
  const double share = std::min(4 * (n_edges + size) / (size * size), 1.0);
  return std::sqrt(std::abs(std::log(share)) / std::log(std::max(size, 2.0)));
}

/// Keeps the entries that have the largest partial correlations.
SparseMatrix strongest_edges(const SparseMatrix& precision, Index n_edges) {
  const Vector roots = precision.diagonal().cwiseSqrt();
  std::vector<SymmetricEntry> entries;
  for (int j = 0; j < precision.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(precision, j); entry; ++entry)
      if (entry.index() > j) entries.push_back({j, entry.index(), entry.value()});
  }
  const auto strength = [&](const SymmetricEntry& e) {
    return std::abs(e.value) / (roots[e.row] * roots[e.col]);
  };
  std::stable_sort(entries.begin(), entries.end(),
                   [&](const auto& a, const auto& b) { return strength(a) > strength(b); });
  entries.resize(std::min(length(entries), n_edges));
  for (int j = 0; j < precision.cols(); ++j) entries.push_back({j, j, precision.coeff(j, j)});
  return symmetric_from_entries(static_cast<int>(precision.cols()), entries);
}

/// The threshold is the best of many, and on noise it still leaves a few edges. So the weakest go,
/// until the rest explain more than noise would.
SparseMatrix above_noise(SparseMatrix precision, const Correlations& source, Executor& executor) {
  constexpr double kKept = 0.7;  // of the edges, in each step
  const double size = source.size();
  NoiseFloor floor(size * (size - 1) / 2);
  for (Index edges = (precision.nonZeros() - source.size()) / 2; edges > 0;) {
    const double gain =
        source.n_samples() * (size - estimate_loss(source, precision, kScoringRidge, executor));
    const auto [of_variance, of_small_sample] = edge_inflation(source, precision, executor);
    if (gain > of_variance * of_small_sample * floor(edges)) break;
    edges = static_cast<Index>(kKept * edges);
    precision = strongest_edges(precision, edges);
  }
  return precision;
}

/// As many rows as the data has, whose correlations have its evidence.
Matrix stand_in_rows(const Correlations& source) {
  const Matrix factor = evidence_factor(source, 1);
  Matrix rows = Matrix::Zero(std::max<Index>(std::lrint(source.n_samples()), 3), source.size());
  const Index kept = std::min(factor.rows(), rows.rows());  // the strongest come last
  rows.topRows(kept) = factor.bottomRows(kept);
  rows.colwise().normalize();
  return rows;
}

/// The threshold suits a typical pair, so an edge must clear it by its own standard error too.
void drop_weak_edges(SparseMatrix& precision, const SamplingModel& sampling, double level) {
  const Vector roots = precision.diagonal().cwiseSqrt();
  precision.prune([&](Index i, Index j, double value) {
    const double partial = -value / (roots[i] * roots[j]);
    return i == j || partial * partial > level * level * sampling.marginal_inflation(i, j, partial);
  });
}

}  // namespace

LearnedNetwork learn_by_isee(const Correlations& source, const LearnOptions& options,
                             Random& random, Executor& executor) {
  const bool has_rows = operator_of(source).has_rows();
  const Matrix stand_ins = has_rows ? Matrix() : stand_in_rows(source);
  const Matrix& columns = has_rows ? source.columns() : stand_ins;
  const bool counts_edges = options.criterion.name == Criterion::kEdgeCount;
  const double alpha = isee_alpha(columns.rows(), columns.cols());
  RegressionOptions scaled_lasso;
  scaled_lasso.scaled = true;
  const Regressions regressions = regress_all(columns, alpha, scaled_lasso, executor);
  IseeOptions own{options.method.threshold, options.method.permutations, random.seed(),
                  &regressions, executor.nested(true)};
  const SamplingModel* sampling = has_rows ? sampling_of(source) : nullptr;
  if (sampling != nullptr) own.inflation = sampling->typical_inflation();
  if (counts_edges && !own.threshold)
    own.threshold = threshold_for(options.criterion.n_edges.value_or(0), source.size());
  LearnedNetwork result;
  IseeResult& found = result.isee.emplace(isee(columns, own));
  if (sampling != nullptr && !counts_edges) {
    const double unit = std::sqrt(std::log(std::max(source.size(), 2)) / source.n_samples());
    drop_weak_edges(found.precision, *sampling, found.threshold * unit / std::sqrt(own.inflation));
  }
  PrecisionResult fit;
  fit.precision = counts_edges
                      ? strongest_edges(found.precision, options.criterion.n_edges.value_or(0))
                      : found.precision;
  if (!own.threshold) fit.precision = above_noise(fit.precision, source, executor);
  if (!has_rows) {  // the stand-ins give the edges, but not their weights
    found.innovated = Matrix();
    fit.precision =
        fit_with_least_ridge(source, fit.precision, solver_options(options.method, options.control),
                             result.ridge)
            .precision;
  }
  fit.alpha = alpha;
  fit.gap = fit.trace_and_penalty = kNaN;
  fit.n_iter = found.n_iter;
  fit.converged = found.converged;
  fit.stop_reason = found.stop_reason;
  result.network = with_graph(std::move(fit));
  return result;
}

}  // namespace graphopt::detail
