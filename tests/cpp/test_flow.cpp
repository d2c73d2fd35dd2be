#include "graphopt/base/errors.hpp"
#include "graphopt/flow/flow_network.hpp"
#include "graphopt/flow/graph_cut.hpp"
#include "graphopt/flow/grid_cut.hpp"
#include "graphopt/flow/max_flow.hpp"
#include "graphopt/flow/select_edges.hpp"
#include "testing.hpp"

using namespace graphopt;

static std::vector<int> random_integers(std::size_t count, int below, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<int> values(count);
  for (int& value : values) value = static_cast<int>(random() % below);
  return values;
}

TEST(max_flow_matches_brute_force) {
  for (unsigned seed = 0; seed < 300; seed += 3) {
    const auto tails = random_integers(25, 7, seed);
    const auto heads = random_integers(25, 7, seed + 1);
    const auto capacity = random_integers(25, 5, seed + 2);
    std::int64_t least = 1000;
    for (int side = 1; side < 128; side += 4) {  // node 0 is on the source's side, and 1 is not
      std::int64_t cost = 0;
      for (int k = 0; k < 25; ++k)
        cost += (side >> tails[k] & ~(side >> heads[k]) & 1) * capacity[k];
      least = std::min(least, cost);
    }
    std::vector<int> flows;
    CHECK(max_flow<int>({7, 25, tails.data(), heads.data(), capacity.data()}, 0, 1, {}, &flows)
              .flow == least);
    for (int k = 0; k < 25; ++k) CHECK(flows[k] >= 0 && flows[k] <= capacity[k]);
  }
}

TEST(a_grid_and_an_edited_network_agree) {
  constexpr int kRows = 300;
  constexpr int kCols = 128;
  constexpr int kPixels = kRows * kCols;
  auto source = random_integers(kPixels, 12, 0);
  const auto sink = random_integers(kPixels, 12, 1);
  auto down = random_integers(kPixels - kCols, 4, 2);
  const auto right = random_integers(kPixels - kRows, 4, 3);
  FlowNetwork<int> network(kPixels);
  for (int i = 0; i < kPixels - kCols; ++i) {
    const int below = i + kCols;
    network.add_edges(1, &i, &below, &down[i], &down[i]);
  }
  for (int k = 0; k < kPixels - kRows; ++k) {
    const int tail = k + k / (kCols - 1);
    const int head = tail + 1;
    network.add_edges(1, &tail, &head, &right[k], &right[k]);
  }
  Control control;
  control.n_threads = 3;
  for (unsigned edit = 0; edit < 2; ++edit) {
    for (const int i : random_integers(500, kPixels - kCols, edit)) source[i] = down[i] = i % 9;
    network.set_terminals(kPixels, nullptr, source.data(), sink.data());
    network.set_edges(kPixels - kCols, nullptr, down.data(), down.data());
    const Cut<int> general = network.solve(control);
    const Cut<int> grid = grid_cut<int>(
        Grid({kRows, kCols}), {source.data(), sink.data(), {down.data(), right.data()}}, control);
    CHECK(grid.flow == general.flow && grid.source_side == general.source_side);
  }
}

TEST(graph_cut_follows_the_edges_of_a_volume) {
  const Grid grid({3, 2, 6}, 26);
  std::vector<double> values(36);
  std::vector<int> truth(36);
  std::vector<int> seeds(36);
  for (int i = 0; i < 36; ++i) {
    truth[i] = 1 + i % 6 / 2;
    values[i] = truth[i];
    seeds[i] = i < 6 ? truth[i] : 0;
  }
  CHECK(graph_cut({grid, values.data()}, seeds.data(), {30, 0.1, 10, {}}).labels == truth);
}

TEST(a_coupling_carries_a_weak_edge_along) {
  Matrix scores(3, 3);
  scores << 0, 0.9, 0.4, 0.9, 0, 0.1, 0.4, 0.1, 0;
  const Matrix threshold = Matrix::Constant(1, 1, 0.5);
  CHECK(select_edges(scores, threshold) == select_best_edges(scores, 1));
  CHECK(select_edges(scores, threshold, {false, {{{0, 1}, {0, 2}, 0.2}}, {}}) ==
        select_best_edges(scores, 2));
}

TEST(cuts_check_their_input) {
  const int node = 3;
  const double capacity = -1;
  CHECK_THROWS(InvalidInput, FlowNetwork<double>(3).set_terminals(1, &node, nullptr, nullptr));
  CHECK_THROWS(InvalidInput, FlowNetwork<double>(4).set_terminals(1, &node, &capacity, nullptr));
  CHECK_THROWS(InvalidInput, FlowNetwork<int>(std::ptrdiff_t{1} << 31));
  CHECK_THROWS(InvalidInput, Grid({1 << 16, 1 << 16}));
}

TEST(a_copy_of_a_network_is_independent) {
  const int ends[] = {0, 1};
  const std::int32_t amounts[] = {5, 9, 0, 9, 1};
  FlowNetwork<std::int32_t> network(2);
  network.add_edges(1, ends, ends + 1, amounts);
  network.set_terminals(2, nullptr, amounts + 1, amounts + 2);
  network.solve();
  FlowNetwork<std::int32_t> twin(network);
  twin.set_edges(1, nullptr, amounts + 4, nullptr);
  CHECK(twin.solve().flow == 1 && network.solve().flow == 5);
  twin = network;
  network = FlowNetwork<std::int32_t>();
  CHECK(twin.solve().flow == 5 && twin.capacities().sink[1] == 9);
}
