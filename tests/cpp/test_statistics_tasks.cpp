#include <set>

#include "graphopt/base/errors.hpp"
#include "graphopt/statistics/bootstrap.hpp"
#include "testing.hpp"

using namespace graphopt;

/// Chains of five columns.
static Matrix short_chains(int rows, int cols) {
  Matrix data = testing::noise(rows, cols, 1);
  for (int j = 1; j < cols; ++j)
    if (j % 5 != 0) data.col(j) += 0.8 * data.col(j - 1);
  return data;
}

/// Does each task from a misaligned copy of its bytes, as another process might, and notes the
/// stages.
static Control by_copies(std::set<std::string>& stages) {
  Control control;
  control.map_tasks = [&stages](const TaskBatch& batch) {
    stages.insert(batch.stage);
    const std::string shared = "x" + std::string(batch.shared.begin(), batch.shared.end());
    std::vector<Bytes> answers;
    answers.reserve(batch.tasks.size());
    for (const Bytes& task : batch.tasks)
      answers.push_back(run_task(std::string_view(shared).substr(1), {task.data(), task.size()}));
    return answers;
  };
  return control;
}

TEST(tasks_done_elsewhere_give_the_same_network) {
  std::set<std::string> stages;
  const auto check = [&](const Observations& observations, LearnOptions options) {
    const NetworkFit here = learn_network(observations, options).network;
    options.control = by_copies(stages);
    const NetworkFit there = learn_network(observations, options).network;
    CHECK(here.edges() > 5 && here.alpha == there.alpha &&
          (here.graph - there.graph).norm() < 1e-8);
  };
  LearnOptions options;
  options.resampling.n_subsamples = 3;
  for (const Criterion criterion : {Criterion::kCrossValidation, Criterion::kStability}) {
    options.criterion.name = criterion;
    check(Observations(short_chains(100, 10), {CorrelationKind::kSpearman}), options);
  }
  options.criterion.name = Criterion::kGiven;
  options.criterion.alpha = 0.5;
  const Observations wide(short_chains(80, 230), {CorrelationKind::kPearson, {}, true, 0});
  for (const Method method : {Method::kGlasso, Method::kNeighborhood, Method::kIsee}) {
    options.method.name = method;
    if (method == Method::kIsee) options.criterion = {};
    check(wide, options);
  }
  CHECK((stages == std::set<std::string>{"folds", "subsamples", "tiles", "components", "blocks"}));
}

TEST(a_bootstrap_is_the_same_anywhere) {
  const Observations observations(short_chains(200, 5));
  LearnOptions options;
  options.method.name = Method::kStepwise;
  const Bootstrap here = bootstrap_network(observations, options, {20, 10});
  std::set<std::string> stages;
  options.control = by_copies(stages);
  const Bootstrap there = bootstrap_network(observations, options, {20, 10});
  CHECK(stages.count("batches") == 1 && (here.strengths - there.strengths).norm() < 1e-9);
  CHECK(here.first[0] == 0 && here.second[0] == 1 && here.frequency[0] == 1);
  CHECK(here.lower[0] < here.estimate[0] && here.estimate[0] < here.upper[0]);
}

TEST(a_tasks_error_keeps_its_type) {
  std::set<std::string> stages;
  LearnOptions options;
  options.criterion.name = Criterion::kStability;
  options.resampling.rows = {{0, 1, 2}, {0, 1, 99}};
  options.control = by_copies(stages);
  CHECK_THROWS(InvalidInput, learn_network(Observations(short_chains(20, 5)), options));
  CHECK(stages.count("subsamples") == 1);
}
