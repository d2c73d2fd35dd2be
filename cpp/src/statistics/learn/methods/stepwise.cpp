// The stepwise method: a search for the graph, and then the maximum-likelihood fit on it.
#include "statistics/learn/graph_fit.hpp"
#include "statistics/learn/methods/direct_methods.hpp"
#include "statistics/learn/methods/stepwise_search.hpp"
#include "statistics/learn/options.hpp"

namespace graphopt::detail {

LearnedNetwork learn_stepwise(const Correlations& source, const LearnOptions& options,
                              Executor& executor) {
  const SparseMatrix graph =
      stepwise_graph(source, Knowledge(options.method, source.size()), executor);
  LearnedNetwork result;
  result.network = with_graph(fit_with_least_ridge(
      source, graph, solver_options(options.method, options.control), result.ridge));
  return result;
}

}  // namespace graphopt::detail
