#include <Eigen/Cholesky>

#include "graphopt/base/errors.hpp"
#include "graphopt/statistics/edge_tests.hpp"
#include "graphopt/statistics/learn_network.hpp"
#include "graphopt/statistics/rank_edges.hpp"
#include "graphopt/statistics/two_penalties.hpp"
#include "testing.hpp"

using namespace graphopt;

static Matrix linked_columns(int rows, int cols) {
  Matrix data = testing::noise(rows, cols, 1);
  for (int j = 1; j < cols; ++j) data.col(j) += 0.6 * data.col(j - 1);
  return data;
}

static bool has_chain(const SparseMatrix& graph) {
  bool has_all = true;
  for (int j = 1; j < graph.cols(); ++j) has_all = has_all && graph.coeff(j, j - 1) != 0;
  return has_all;
}

TEST(every_criterion_finds_a_chain) {
  const Matrix data = linked_columns(300, 10);
  LearnOptions options;
  options.control.n_threads = 3;
  for (const Criterion criterion :
       {Criterion::kInformation, Criterion::kCrossValidation, Criterion::kStability}) {
    options.criterion.name = criterion;
    const LearnedNetwork learnt = learn_network(Observations(data), options);
    CHECK(has_chain(learnt.network.graph) && learnt.network.gap <= 1e-6);
    CHECK(learnt.path[learnt.chosen].alpha == learnt.network.alpha);
  }
  CHECK_THROWS(InvalidInput,
               learn_network(Observations(Observations(data).correlations()), options));
}

TEST(an_error_names_its_options_as_data) {
  LearnOptions options;
  options.criterion.gamma = -1;
  std::string named;
  try {
    validate(options, Observations(linked_columns(30, 3)));
  } catch (const InvalidInput& error) {
    for (const auto& [name, offset] : error.arguments())
      named += std::string(error.what()).substr(offset, name.size());
  }
  CHECK(named == "gamma");
  CHECK(describe(LearnOptions()).find("extended BIC") != std::string::npos);
}

TEST(a_stepwise_fit_reproduces_the_correlations_on_its_edges) {
  const Matrix data = linked_columns(400, 60);
  LearnOptions options;
  options.method.name = Method::kStepwise;
  for (const int most_held : {0, 1500}) {
    ObservationOptions storage;
    storage.most_held = most_held;
    const Observations observations(data, storage);
    const Correlations correlations = observations.correlations();
    const NetworkFit fit = learn_network(observations, options).network;
    CHECK(has_chain(fit.graph) && fit.edges() < 66);
    const Matrix implied = Matrix(fit.precision).llt().solve(Matrix::Identity(60, 60));
    for (int j = 1; j < 60; ++j) CHECK(std::abs(implied(j, j - 1) - correlations(j, j - 1)) < 1e-2);
  }
}

TEST(storage_does_not_change_a_stepwise_graph) {
  Matrix data = linked_columns(150, 200);
  data += testing::noise(150, 6, 2) * testing::noise(6, 200, 3);  // factors take many rounds
  LearnOptions options;
  options.method.name = Method::kStepwise;
  for (const CorrelationKind kind : {CorrelationKind::kPearson, CorrelationKind::kSpearman}) {
    const auto graph = [&](int most_held) -> Eigen::ArrayXX<bool> {
      return Matrix(learn_network(Observations(data, {kind, {}, true, most_held}), options)
                        .network.graph)
                 .array() != 0;
    };
    CHECK((graph(0) == graph(1500)).all());
  }
}

TEST(tests_find_a_chain_among_more_variables_than_rows) {
  const Observations wide(linked_columns(120, 150));
  EdgeTestOptions options;
  options.most_complete = 50;
  const EdgeTests tests = edge_tests(wide, options);
  int links = 0, others = 0;
  for (std::size_t k = 0; k < tests.first.size(); ++k)
    (tests.second[k] == tests.first[k] + 1 ? links : others) += tests.q_value[k] < 0.05;
  CHECK(tests.conditioning == Conditioning::kNeighbors && links > 135 && others < 20);
  for (const double p : compare_networks(wide, wide, options).p_value) CHECK(p == 1);
}

TEST(polychoric_correlations_see_through_thresholds) {
  const Matrix hidden = linked_columns(4000, 3);
  Matrix answers = (hidden.array() > 0.5).cast<double>();
  answers.col(2) = hidden.col(2);
  ObservationOptions options;
  options.kind = CorrelationKind::kPolychoric;
  const Matrix error = Observations(answers, options).correlations().whole() -
                       Observations(hidden).correlations().whole();
  CHECK(error.cwiseAbs().maxCoeff() < 0.06);
}

TEST(a_ranking_puts_a_chain_first) {
  RankOptions options;
  options.control.n_threads = 3;
  const Matrix data = linked_columns(200, 12), scores = rank_edges(Observations(data), options);
  CHECK(scores.diagonal(1).minCoeff() > 0.9 && scores.diagonal(2).maxCoeff() < 0.9);
  options.regulators = {{12}};
  CHECK_THROWS(InvalidInput, rank_edges(Observations(data), options));
}

TEST(every_tie_finds_a_chain_that_conditions_share) {
  const Matrix data = linked_columns(450, 12);
  const std::vector<Observations> conditions{Observations(data.topRows(200)),
                                             Observations(data.bottomRows(250))};
  JointOptions options;
  for (const Tie tie : {Tie::kGroup, Tie::kFused, Tie::kFusedAll}) {
    options.tie = tie;
    const JointResult fit = learn_networks(conditions, {}, options).fit;
    CHECK(fit.gap <= 1e-6 && has_chain(fit.precisions[0]) && has_chain(fit.precisions[1]));
    // With so few rows, this takes Newton's steps.
    const Matrix a = testing::sample_covariance(4, 10, 1), b = testing::sample_covariance(4, 10, 2);
    CHECK(joint_graphical_lasso({a, b}, 1e-3, 1e-3, options).converged);
  }
}

TEST(a_hidden_factor_is_found_behind_a_chain) {
  Matrix data = linked_columns(500, 50);
  data += testing::noise(500, 1, 2) * testing::noise(1, 50, 3);
  const LatentResult fit = learn_latent_network(Observations(data).correlations()).fit;
  CHECK(fit.converged && fit.rank() >= 1 && fit.rank() <= 3 && fit.precision.nonZeros() < 400);
  const Vector units = Vector::LinSpaced(10, -4, 4).array().exp();
  CHECK(latent_graphical_lasso(
            units.asDiagonal() * testing::sample_covariance(4, 10, 1) * units.asDiagonal(), 0.01,
            0.02)
            .converged);
}

TEST(rows_of_any_layout_can_be_borrowed) {
  using graphopt::Observations;
  const graphopt::Matrix by_columns = testing::noise(50, 4, 0);
  const Eigen::Matrix<double, -1, -1, Eigen::RowMajor> by_rows = by_columns;
  CHECK(Observations::borrowing(by_columns).rows().data() == by_columns.data());
  CHECK(Observations::borrowing(by_rows).rows() == by_columns);
  CHECK(Observations::borrowing(2 * by_columns).rows() == 2 * by_columns);
}

TEST(a_penalty_is_never_ignored) {
  const graphopt::Observations rows(testing::noise(50, 4, 0));
  graphopt::LearnOptions options;
  options.criterion.alpha = 0.5;
  CHECK_THROWS(graphopt::InvalidInput, graphopt::learn_network(rows, options));
  options.criterion = {graphopt::Criterion::kGiven};
  CHECK_THROWS(graphopt::InvalidInput, graphopt::learn_network(rows, options));
}
