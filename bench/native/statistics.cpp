#include "graphopt/statistics/bootstrap.hpp"
#include "graphopt/statistics/check_network.hpp"
#include "graphopt/statistics/edge_tests.hpp"
#include "graphopt/statistics/lagged_network.hpp"
#include "graphopt/statistics/node_measures.hpp"
#include "graphopt/statistics/permutation_test.hpp"
#include "graphopt/statistics/rank_edges.hpp"
#include "inputs.hpp"

namespace {

using graphopt::CorrelationKind;
using graphopt::Criterion;
using graphopt::Method;
using graphopt::Observations;

Observations table(Eigen::Index size) { return Observations(modular_data(500, size)); }

/// Small counts, which every observation model takes.
Observations counts(CorrelationKind kind) {
  return Observations((15 * modular_data(500, 100)).array().exp().round().min(6.0).matrix(),
                      {kind});
}

Observations with_gaps() {
  graphopt::Matrix rows = modular_data(500, 100);
  for (Eigen::Index k = 0; k < rows.size(); k += 23) rows(k) = std::nan("");
  graphopt::ObservationOptions options;
  options.missing = graphopt::MissingValues::kEm;
  return Observations(rows, options);
}

std::vector<Observations> halves(Eigen::Index size) {
  const graphopt::Matrix rows = modular_data(500, size);
  return {Observations(rows.topRows(250)), Observations(rows.bottomRows(250))};
}

graphopt::LearnedNetwork learn(const Observations& rows, Method method,
                               Criterion criterion = Criterion::kInformation) {
  graphopt::LearnOptions options;
  options.method.name = method;
  options.criterion.name = criterion;
  return graphopt::learn_network(rows, options);
}

graphopt::SparseMatrix weights() { return learn(table(500), Method::kGlasso).network.graph; }

}  // namespace

TIME_CALL(pearson, table(1000), input.correlations());
TIME_CALL(pearson_by_em, with_gaps(), input.correlations());
TIME_CALL(spearman, counts(CorrelationKind::kSpearman), input.correlations());
TIME_CALL(kendall, counts(CorrelationKind::kKendall), input.correlations());
TIME_CALL(nonparanormal, counts(CorrelationKind::kNonparanormal), input.correlations());
TIME_CALL(polychoric, counts(CorrelationKind::kPolychoric), input.correlations());
TIME_CALL(copula, counts(CorrelationKind::kAuto), input.correlations());
TIME_CALL(poisson_log_normal, counts(CorrelationKind::kCounts), input.correlations());
TIME_CALL(compositional, counts(CorrelationKind::kCompositional), input.correlations());

TIME_CALL(learn_by_ebic, table(200), learn(input, Method::kGlasso));
TIME_CALL(learn_by_cv, table(200), learn(input, Method::kGlasso, Criterion::kCrossValidation));
TIME_CALL(learn_by_stars, table(200), learn(input, Method::kGlasso, Criterion::kStability));
TIME_CALL(learn_stepwise, table(200), learn(input, Method::kStepwise));
TIME_CALL(learn_neighborhood, table(200), learn(input, Method::kNeighborhood));
TIME_CALL(learn_scale_free, table(100), learn(input, Method::kScaleFree));
TIME_CALL(learn_reweighted, table(100), learn(input, Method::kReweighted));
TIME_CALL(learn_latent, table(100), learn(input, Method::kLatent));
TIME_CALL(learn_networks, halves(100), graphopt::learn_networks(input));
TIME_CALL(learn_lagged, table(100), graphopt::learn_lagged_network(input));

TIME_CALL(edge_tests, table(100), graphopt::edge_tests(input));
TIME_CALL(edge_tests_on_neighbours, table(500), graphopt::edge_tests(input));
TIME_CALL(compare_groups, halves(50), graphopt::compare_groups(input));
TIME_CALL(permutation_test, halves(25), graphopt::permutation_test(input, {}, {100}));
TIME_CALL(bootstrap, table(25), graphopt::bootstrap_network(input, {}, {100}));
TIME_CALL(check_network, table(50), graphopt::check_network(input));
TIME_CALL(rank_edges, table(200), graphopt::rank_regulations(input));
TIME_CALL(path_centrality, weights(), graphopt::path_centrality(input));
TIME_CALL(communities, weights(), graphopt::find_communities(input));
