#include "graphopt/base/errors.hpp"
#include "graphopt/walk/propagate_labels.hpp"
#include "graphopt/walk/random_walker.hpp"
#include "testing.hpp"
#include "walk/conjugate_gradients.hpp"
#include "walk/image_system.hpp"

using namespace graphopt;

TEST(a_walk_on_a_constant_strip_is_linear) {
  constexpr int kSide = 110;
  const std::vector<double> values(kSide * kSide, 1);
  std::vector<int> seeds(kSide * kSide, 0);
  for (int y = 0; y < kSide; ++y) {
    seeds[y * kSide] = 1;
    seeds[y * kSide + kSide - 1] = 2;
  }
  for (const WalkSolver solver : {WalkSolver::kDirect, WalkSolver::kMultigrid}) {
    WalkOptions options;
    options.solver = solver;
    options.control.n_threads = 3;
    const Walk walk =
        random_walker({Grid({kSide, kSide}), values.data()}, seeds.data(), 130, options);
    CHECK(walk.converged && walk.error_bound <= 1e-6);
    for (int i = 0; i < kSide * kSide; ++i) {
      CHECK(std::abs(walk.probabilities(i, 1) - i % kSide / (kSide - 1.0)) <= walk.error_bound);
    }
  }
}

TEST(both_walk_solvers_agree_on_a_masked_volume) {
  const Matrix values = testing::noise(14 * 14 * 14, 2, 0);
  std::vector<int> seeds(values.rows(), 0);
  for (int k = 0; k < 40; ++k) seeds[k * 61] = k % 8 - 1;
  const Image image{Grid({14, 14, 14}), values.data(), 2, {1, 2, 1}};
  WalkOptions options;
  options.solver = WalkSolver::kDirect;
  const Walk exact = random_walker(image, seeds.data(), 60, options);
  options.solver = WalkSolver::kMultigrid;
  const Walk walk = random_walker(image, seeds.data(), 60, options);
  CHECK((walk.probabilities - exact.probabilities).cwiseAbs().maxCoeff() < 1e-5);
}

TEST(a_walk_on_a_graph_follows_its_weights) {
  Matrix weights(3, 3);
  weights << 0, 3, 0, 3, 0, 1, 0, 1, 0;
  const std::vector<int> seeds{1, 0, 2};
  CHECK(random_walker(SparseMatrix(weights.sparseView()), seeds.data()).probabilities(1, 0) ==
        0.75);
  weights(0, 1) = 2;
  CHECK_THROWS(InvalidInput, random_walker(SparseMatrix(weights.sparseView()), seeds.data()));
}

TEST(fixed_steps_reach_the_direct_answer) {
  using namespace detail;
  const Matrix values = testing::noise(70 * 70, 1, 0);
  std::vector<int> seeds(values.rows(), 0);
  seeds.front() = seeds.back() = 1;
  Executor executor({});
  const Image image{Grid({70, 70}), values.data()};
  const Dirichlet system = image_system({image, seeds.data(), 30, executor}, seeds.data(),
                                        free_pixels(image.grid, seeds.data()).data(), executor);
  std::vector<Lanes<1>> b(system.rows()), exact(b), found(b);
  b[0] = {system.graph.ground[0]};
  const auto factor = Cholesky::within(system.graph, kInfinity, kInfinity, executor);
  if (factor) factor->solve(b.data(), exact.data());
  const Outcome outcome = conjugate_gradients(Multigrid(system.graph, executor), Steps::kFixed,
                                              b.data(), found.data(), {1e-9, 0, 200}, executor);
  CHECK(outcome.stop == StopReason::kConverged);
  for (int i = 0; i < system.rows(); ++i) CHECK((found[i] - exact[i]).largest() < 1e-7);
}

TEST(propagated_labels_halve_a_path) {
  for (const int size : {10, 6000}) {
    SparseMatrix path(size, size);
    path.reserve(Eigen::VectorXi::Constant(size, 2));
    for (int i = 1; i < size; ++i) {
      path.insert(i, i - 1) = 1;
      path.insert(i - 1, i) = 1;
    }
    std::vector<int> seeds(size);
    seeds.front() = 1;
    seeds.back() = 2;
    const Propagation found = propagate_labels(path, seeds.data());
    CHECK(found.converged && found.labels[size * 2 / 5] == 1 && found.labels[size * 3 / 5] == 2);
  }
}
