#include "graphopt/base/errors.hpp"
#include "graphopt/statistics/check_network.hpp"
#include "graphopt/statistics/edge_tests.hpp"
#include "graphopt/statistics/lagged_network.hpp"
#include "graphopt/statistics/permutation_test.hpp"
#include "graphopt/statistics/rank_edges.hpp"
#include "testing.hpp"

using namespace graphopt;

/// Five columns, each of which follows the last. The first link has this slope.
static Matrix linked_columns(int rows, double first_slope, unsigned seed) {
  Matrix data = testing::noise(rows, 5, seed);
  for (int j = 1; j < 5; ++j) data.col(j) += (j == 1 ? first_slope : 0.7) * data.col(j - 1);
  return data;
}

TEST(node_measures_of_a_path_are_known) {
  Matrix weights = Matrix::Zero(4, 4);
  weights.diagonal(1) = weights.diagonal(-1) = Eigen::Vector3d(0.5, -0.25, 0.5);
  const auto is = [&](NodeMeasure measure, const Eigen::Vector4d& expected) {
    return node_measure(weights.sparseView(), measure, {0, 0, 1, -1}).isApprox(expected);
  };
  CHECK(is(NodeMeasure::kStrength, {0.5, 0.75, 0.75, 0.5}));
  CHECK(is(NodeMeasure::kCloseness, {1 / 16.0, 1 / 12.0, 1 / 12.0, 1 / 16.0}));
  CHECK(is(NodeMeasure::kBetweenness, {0, 2, 2, 0}));
  CHECK(is(NodeMeasure::kBridgeExpectedInfluence, {0, -0.25, -0.25, 0}));
  CHECK(find_communities(weights.sparseView()) == std::vector<int>{0, 0, 1, 1});
  CHECK_THROWS(InvalidInput, node_measure(weights.sparseView(), NodeMeasure::kBridgeStrength));
}

TEST(both_comparisons_find_the_one_edge_that_differs_among_three_groups) {
  const std::vector<Observations> groups{Observations(linked_columns(300, 0.7, 1)),
                                         Observations(linked_columns(300, -0.7, 2)),
                                         Observations(linked_columns(300, 0.7, 3))};
  const auto found = [](const std::vector<double>& q) {
    return q[0] <= 0.05 && *std::min_element(q.begin() + 1, q.end()) > 0.05;
  };
  LearnOptions learning;
  learning.method.name = Method::kStepwise;
  for (const bool paired : {false, true}) {
    EdgeTestOptions options;
    options.paired = paired;
    CHECK(compare_groups(groups, options).q_value[0] < 1e-6);
    const PermutationTest test = permutation_test(groups, learning, {39, paired});
    CHECK(test.structure_p_value == 1 / 40.0 && found(test.edges.q_value));
    CHECK(test_nodes(test.weights, NodeMeasure::kExpectedInfluence).p_value[0] == 1 / 40.0);
  }
  CHECK_THROWS(InvalidInput, permutation_test({groups[0]}));
}

TEST(a_wild_row_makes_no_edge) {
  Matrix data = testing::noise(200, 4, 1);
  data.row(0).head(2).setConstant(60);
  const EdgeTests tests = edge_tests(Observations(data));
  CHECK(tests.estimate[0] > 0.9 && tests.p_value[0] > 0.05);
}

TEST(a_negative_control_keeps_the_autocorrelation_that_misleads) {
  Matrix walks = testing::noise(200, 8, 1);
  for (int row = 1; row < walks.rows(); ++row) walks.row(row) += walks.row(row - 1);
  LearnOptions learning;
  learning.method.name = Method::kStepwise;
  const NetworkCheck plain = check_network(Observations(walks), learning, {1, 1});
  CHECK(plain.negative_control == NegativeControl::kDephased && plain.null_counts[0] > 3);
  ObservationOptions model;
  model.time_series = true;
  CHECK(check_network(Observations(walks, model), learning, {1, 1}).null_counts[0] <= 1);
}

TEST(a_constant_column_correlates_with_nothing) {
  Matrix data = linked_columns(30, 0.7, 1);
  data.col(2).setOnes();
  CHECK(Observations(data).correlations().whole().col(2).isApprox(Vector::Unit(5, 2)));
}

TEST(a_lagged_network_finds_the_one_effect_within_subjects) {
  Matrix series = testing::noise(600, 4, 1);
  series.col(2).tail(598) += 0.6 * series.col(0).head(598);
  series(50, 1) = std::numeric_limits<double>::quiet_NaN();
  ObservationOptions model;
  for (int row = 0; row < 600; ++row) model.subjects.push_back(row / 60);
  const LaggedNetwork found = learn_lagged_network(Observations(series, model), {2, 0.5, 0.95, {}});
  CHECK(found.temporal.rows.size() == 600 - 2 * 10 - 3 &&
        found.contemporaneous.network.edges() == 0);
  int across = 0;
  for (const LaggedEffect& effect : found.temporal.effects) {
    if (effect.source == effect.target) continue;
    ++across;
    CHECK(effect.lag == 2 && effect.source == 0 && effect.target == 2 && effect.lower > 0.3);
  }
  CHECK(across == 1);
}

TEST(hidden_factors_call_for_the_dense_ranking) {
  for (const int rows : {30, 120}) {
    Matrix data =
        testing::noise(rows, 80, 1) + testing::noise(rows, 8, 2) * testing::noise(8, 80, 3);
    data.col(79) = -data.col(0) + 0.1 * testing::noise(rows, 1, 4);
    const EdgeRanking ranking = rank_regulations(Observations(data));
    CHECK(ranking.dense_weight > 0 && ranking.signs(0, 79) == -1);
    CHECK(ranking.scores(0, 79) == ranking.scores.col(79).maxCoeff());
  }
}
