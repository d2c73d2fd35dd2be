// The stepwise method: a search for the graph, and then the maximum-likelihood fit on it.
#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/methods/direct_methods.hpp"
#include "statistics/learn/methods/stepwise_search.hpp"

namespace graphopt::detail {

LearnedNetwork learn_stepwise(const Correlations& source, const LearnOptions& options,
                              Executor& executor) {
  check_stopping(options.tol, options.max_iter.value_or(1));
  const SparseMatrix graph = stepwise_graph(source, Knowledge(options, source.size()), executor);
  LearnedNetwork result;
  result.network = with_graph(fit_with_least_ridge(source, graph, options, result.ridge));
  return result;
}

}  // namespace graphopt::detail
