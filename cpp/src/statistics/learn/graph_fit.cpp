// A variable whose neighbours are all joined to each other is simply regressed on them. So those
// are peeled off first, and only the core that is left needs iterations and a dense matrix.
#include "statistics/learn/graph_fit.hpp"

#include <queue>

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/models/components.hpp"
#include "precision/solvers/completion/completion.hpp"
#include "statistics/learn/evidence.hpp"
#include "statistics/learn/local_regression.hpp"

namespace graphopt {
namespace detail {
namespace {

bool is_clique(const Neighbours& lists, const std::vector<int>& members) {
  for (auto a = members.begin(); a != members.end(); ++a) {
    for (auto b = members.begin(); b != a; ++b) {
      if (!std::binary_search(lists[*a].begin(), lists[*a].end(), *b)) return false;
    }
  }
  return true;
}

/// Returns the peeled variables. Each keeps the list that it had then, and leaves all the others.
std::vector<int> peel(Neighbours& lists) {
  constexpr std::size_t kLargestClique = 40;  // beyond it, one inverse beats a regression each
  std::vector<int> peeled;
  std::vector<char> gone(lists.size(), 0);
  std::vector<int> waiting(lists.size());
  std::iota(waiting.begin(), waiting.end(), 0);
  while (!waiting.empty()) {
    const int j = waiting.back();
    waiting.pop_back();
    if (gone[j] != 0 || lists[j].size() > kLargestClique || !is_clique(lists, lists[j])) continue;
    gone[j] = 1;
    peeled.push_back(j);
    for (const int i : lists[j]) {
      lists[i].erase(std::lower_bound(lists[i].begin(), lists[i].end(), j));
      waiting.push_back(i);
    }
  }
  return peeled;
}

/// By the graphical lasso with penalties of 0 and infinity, which copes with anything.
PrecisionResult fit_densely(const Correlations& source, const std::vector<int>& variables,
                            const SparseMatrix& known, double ridge, const SolveOptions& options,
                            Executor& executor) {
  const auto size = static_cast<double>(variables.size());
  require_memory(40 * size * size, message("fitting ", size, " nearly collinear variables"),
                 "use fewer variables");
  Matrix penalty = Matrix::Constant(known.rows(), known.cols(), kInfinity);
  for (Index j = 0; j < known.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(known, j); entry; ++entry) {
      penalty(entry.row(), j) = entry.row() == j ? ridge : 0;
    }
  }
  GlassoOptions inner;
  inner.tol = options.tol;
  inner.max_iter = options.max_iter;
  inner.control = executor.nested();
  return graphical_lasso(source.block(variables), penalty, inner);
}

GraphFit fit_core(const Correlations& source, const std::vector<int>& variables,
                  const SparseMatrix& known, double ridge, const SolveOptions& options,
                  Executor& executor) {
  const auto read = [&](std::vector<int> rows, std::vector<int> cols) -> Matrix {
    for (auto* list : {&rows, &cols}) {
      for (int& k : *list) k = variables[k];
    }
    return operator_of(source).block(rows, cols);
  };
  double cubes = 0;
  for (Index j = 0; j < known.cols(); ++j) cubes += std::pow(known.col(j).nonZeros(), 3);
  // Past this, factoring each neighbourhood costs far more than the rest of a sweep.
  const bool is_sparse =
      cubes < 30.0 * known.cols() * known.nonZeros() && known.nonZeros() < known.size();
  // A check from P alone magnifies the core's error by the leaves on it, so that is made smaller.
  const double tol = known.cols() <= 1500 && options.tol <= 1e-6 && !options.max_iter
                         ? std::max(options.tol / 1000, 1e-13)
                         : options.tol;
  std::optional<PrecisionResult> result;
  if (is_sparse && options.tol > 1e-13) result = complete(known, read, tol, executor);
  // Only a definite P makes the completion's gap a proof.
  const double log_determinant =
      result ? sparse_log_determinant(result->precision, executor.nested()) : -kInfinity;
  if (result && log_determinant != -kInfinity) return {std::move(*result), log_determinant};
  PrecisionResult dense = fit_densely(source, variables, known, ridge, options, executor);
  const double dense_log_determinant = sparse_log_determinant(dense.precision, executor.nested());
  return {std::move(dense), dense_log_determinant};
}

/// Maximum cardinality search, whose order is perfect for a chordal graph (Tarjan and Yannakakis,
/// 1984). It cuts each list down to the earlier neighbours.
void keep_earlier_neighbours(Neighbours& lists) {
  Neighbours earlier(lists.size());
  std::vector<char> done(lists.size(), 0);
  std::priority_queue<std::tuple<std::size_t, std::size_t, int>> queue;
  for (int j = 0; j < length(lists); ++j) queue.emplace(0, lists[j].size(), j);
  for (; !queue.empty();) {
    const int j = std::get<2>(queue.top());
    queue.pop();
    if (std::exchange(done[j], 1) != 0) continue;
    for (const int i : lists[j]) {
      if (done[i] != 0) continue;
      earlier[i].push_back(j);
      queue.emplace(earlier[i].size(), lists[i].size(), i);
    }
  }
  lists.swap(earlier);
}

}  // namespace

Neighbours neighbours_in(const SparseMatrix& graph) {
  Neighbours lists(graph.cols());
  for (int j = 0; j < graph.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(graph, j); entry; ++entry) {
      if (entry.index() != j) lists[j].push_back(entry.index());
    }
  }
  return lists;
}

NetworkFit with_graph(PrecisionResult result) {
  NetworkFit fit{std::move(result), {}, {}};
  fit.graph = fit.precision;
  fit.graph.prune([](Index i, Index j, double /*value*/) { return i != j; });
  return fit;
}

GraphFit fit_correlations_on(const Correlations& source, const SparseMatrix& graph, double ridge,
                             const SolveOptions& options, Executor& executor) {
  const int size = source.size();
  Neighbours lists = neighbours_in(graph);
  GraphFit fit;
  std::vector<Eigen::Triplet<double>> terms;
  for (const int j : peel(lists)) {
    const std::vector<int> clique = std::exchange(lists[j], {});
    const LocalRegression line(source, j, clique, ridge);
    if (!(line.unexplained > 1e-11)) {
      throw Unbounded(message("the fit on these edges is unbounded, because variable ",
                              name_of(options.names, j), " is collinear with its neighbours"));
    }
    fit.log_determinant -= std::log(line.unexplained);
    terms.emplace_back(j, j, 1 / line.unexplained);
    for (Index a = 0; a < length(clique); ++a) {
      terms.emplace_back(j, clique[a], -line.beta[a] / line.unexplained);
      terms.emplace_back(clique[a], j, -line.beta[a] / line.unexplained);
      for (Index b = 0; b < length(clique); ++b) {
        terms.emplace_back(clique[a], clique[b], line.beta[a] * line.beta[b] / line.unexplained);
      }
    }
  }

  std::vector<SymmetricEntry> entries;
  for (int j = 0; j < size; ++j) {
    entries.push_back({j, j, 1 + ridge});
    for (const int i : lists[j]) {
      if (i < j) entries.push_back({i, j, source(i, j)});
    }
  }
  const SparseMatrix known = symmetric_from_entries(size, entries);
  for (const std::vector<int>& variables : pattern_components(known)) {
    if (variables.size() == 1) break;
    const GraphFit core =
        fit_core(source, variables, principal_block(known, variables), ridge, options, executor);
    fit.gap += core.gap * length(variables) / size;
    fit.n_iter = std::max(fit.n_iter, core.n_iter);
    fit.stop_reason = std::max(fit.stop_reason, core.stop_reason);
    fit.log_determinant += core.log_determinant;
    for (Index j = 0; j < core.precision.cols(); ++j) {
      for (SparseMatrix::InnerIterator entry(core.precision, j); entry; ++entry) {
        terms.emplace_back(variables[entry.row()], variables[j], entry.value());
      }
    }
  }
  fit.precision.resize(size, size);
  fit.precision.setFromTriplets(terms.begin(), terms.end());
  fit.precision.prune(0.0);
  fit.trace_and_penalty =
      trace_with(source, fit.precision) + ridge * fit.precision.diagonal().sum();
  fit.gap += rounded_gap(size, size, fit.precision);
  fit.converged = fit.gap <= options.tol;
  if (fit.converged || fit.stop_reason == StopReason::kConverged) {
    fit.stop_reason = fit.converged ? StopReason::kConverged : StopReason::kRounding;
  }
  return fit;
}

PrecisionResult fit_with_least_ridge(const Correlations& source, const SparseMatrix& graph,
                                     const SolveOptions& options, double& ridge) {
  // With less of some variance left, the fit is too ill-conditioned to be proven.
  constexpr double kLeastUnexplained = 1e-7;
  constexpr double kRidges[] = {0, kScoringRidge, 0.03, 0.2};
  const Neighbours lists = neighbours_in(graph);
  bool is_collinear = false;
  for (int j = 0; j < source.size() && !is_collinear; ++j)
    is_collinear =
        std::abs(LocalRegression(source, j, lists[j], 0).unexplained) < kLeastUnexplained;
  for (const double tried : kRidges) {
    if (tried == 0 && is_collinear) continue;
    try {
      return fit_on_graph(source, graph, ridge = tried, options);
    } catch (const Unbounded&) {  // NOLINT(bugprone-empty-catch): the next ridge is tried
    }
  }
  return fit_on_graph(source, graph, ridge = 1, options);
}

double estimate_loss(const Correlations& source, const SparseMatrix& graph, double ridge,
                     Executor& executor) {
  Neighbours lists = neighbours_in(graph);
  keep_earlier_neighbours(lists);
  return executor.sum_ranges(source.size(), 64, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    double loss = 0;
    for (auto j = static_cast<int>(begin); j < end; ++j) {
      const LocalRegression line(source, j, lists[j], ridge);
      const double unexplained = std::max(line.unexplained, ridge);
      const double squares =
          std::inner_product(line.beta.begin(), line.beta.end(), line.beta.begin(), 1.0);
      loss += std::max(1 - ridge * squares / unexplained, 0.0) + std::log(unexplained);
    }
    return loss;
  });
}

}  // namespace detail

PrecisionResult fit_on_graph(const Correlations& correlations, const SparseMatrix& graph,
                             double ridge, const SolveOptions& options) {
  using namespace detail;
  check_stopping(options.tol, options.max_iter.value_or(1));
  require(ridge >= 0 && ridge <= 1, "ridge must lie between 0 and 1, but is ", ridge);
  Executor executor(options.control);
  const SparseMatrix edges = checked_pattern(graph, correlations.size(), "graph");
  GraphFit fit = fit_correlations_on(correlations, edges, ridge, options, executor);
  remove_weights(fit.precision, correlations.scales());
  return static_cast<PrecisionResult&&>(fit);
}

}  // namespace graphopt
