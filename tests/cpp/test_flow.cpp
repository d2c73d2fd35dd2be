#include "graphopt/base/errors.hpp"
#include "graphopt/flow/flow_network.hpp"
#include "graphopt/flow/graph_cut.hpp"
#include "graphopt/flow/grid_cut.hpp"
#include "graphopt/flow/max_flow.hpp"
#include "graphopt/flow/random_field.hpp"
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
    for (const FlowSolver solver : {FlowSolver::kAuto, FlowSolver::kPseudoflow}) {
      std::vector<int> flows;
      const ArcList<int> graph{7, 25, tails.data(), heads.data(), capacity.data()};
      CHECK(max_flow<int>(graph, 0, 1, {}, &flows, solver).flow == least);
      for (int k = 0; k < 25; ++k) CHECK(flows[k] >= 0 && flows[k] <= capacity[k]);
    }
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

template <class Capacity>
static void check_searches_agree(const Grid& grid, int one_seed_in, Capacity pull) {
  const auto marks = random_integers(grid.size(), 2 * one_seed_in, 0);
  const auto values = random_integers(grid.size(), 50, 1);
  const std::vector<Capacity> edges(values.begin(), values.end());
  std::vector<Capacity> source, sink;
  for (const int mark : marks) {
    source.push_back(mark == 0 ? pull : 0);
    sink.push_back(mark == 1 ? pull : 0);
  }
  const GridCapacities<Capacity> capacities{source.data(), sink.data(),
                                            std::vector(grid.families(), edges.data())};
  const auto first = grid_cut(grid, capacities, {3, {}, {}}, FlowSolver::kBoykovKolmogorov);
  for (const FlowSolver solver : {FlowSolver::kAuto, FlowSolver::kPseudoflow}) {
    const auto other = grid_cut(grid, capacities, {3, {}, {}}, solver);
    CHECK(first.flow > 0 && other.flow == first.flow && other.source_side == first.source_side);
  }
}

TEST(the_searches_agree_on_grids) {
  for (const int one_seed_in : {2, 2000}) {
    check_searches_agree(Grid({300, 128}), one_seed_in, std::numeric_limits<int>::max());
    check_searches_agree(
        Grid::with_offsets({150, 130}, {{-2, 1}, {0, 3}, {1, 0}, {1, 1}, {900, 0}}), one_seed_in,
        std::numeric_limits<double>::infinity());
  }
}

TEST(expansions_agree_on_a_grid_and_its_shuffled_graph) {
  constexpr int kSide = 190;
  constexpr int kPixels = kSide * kSide;
  const auto values = random_integers(3 * kPixels, 9, 0);
  const std::vector<double> unary(values.begin(), values.end()), weights(2 * kPixels, 1);
  const auto node = [](int pixel) { return static_cast<int>(pixel * 7919LL % kPixels); };
  std::vector<int> ends, rows(kPixels);
  for (int i = 0; i < kPixels; ++i) {
    rows[node(i)] = i;
    if (i % kSide > 0) ends.insert(ends.end(), {node(i - 1), node(i)});
    if (i >= kSide) ends.insert(ends.end(), {node(i - kSide), node(i)});
  }
  const Grid grid({kSide, kSide});
  const Labelling found =
      minimize_by_moves(grid, {weights.data(), weights.data()}, {3, unary.data()});
  const PairList pairs{kPixels, static_cast<int>(ends.size() / 2), ends.data()};
  CHECK(minimize_by_moves(pairs, weights.data(), {3, unary.data(), nullptr, rows.data()}).energy ==
        found.energy);
  MoveOptions options;
  options.usage_costs = {{{0, 2}, 1e6}};
  CHECK(minimize_by_moves(grid, {weights.data(), weights.data()}, {3, unary.data()}, options)
            .labels == std::vector(kPixels, 1));
  options.move = Move::kSwap;
  CHECK_THROWS(InvalidInput, minimize_by_moves(pairs, weights.data(), {3, unary.data()}, options));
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
  CHECK_THROWS(InvalidInput, Grid::with_offsets({3, 3}, {{0, 0}}));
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

TEST(a_random_fields_bound_and_labels_bracket_its_expansions) {
  const Grid grid({9, 11});
  const std::vector<int> ends = grid_pairs(grid);
  const PairList pairs{grid.size(), static_cast<std::ptrdiff_t>(ends.size() / 2), ends.data()};
  for (const int labels : {2, 4}) {
    const auto as_costs = [](const std::vector<int>& values) {
      return std::vector<double>(values.begin(), values.end());
    };
    const auto unary = as_costs(random_integers(grid.size() * labels, 5, 1));
    const auto tables = as_costs(random_integers(pairs.count * labels * labels, 9, 2));
    const RandomField field{pairs, labels, unary.data(), tables.data(), true};
    const BoundedLabelling best = minimize_energy(field);
    CHECK(best.lower_bound <= best.energy && best.energy <= minimize_by_moves(field).energy);
    std::vector<double> convex(std::size_t{1} * labels * labels);
    for (int k = 0; k < labels * labels; ++k) convex[k] = std::abs(k / labels - k % labels);
    const BoundedLabelling exact = minimize_energy({pairs, labels, unary.data(), convex.data()});
    CHECK(exact.lower_bound == exact.energy);
    MoveOptions swaps;
    swaps.move = Move::kSwap;
    const std::vector<double> ones(pairs.count, 1);
    const LabelCosts costs{labels, unary.data(), convex.data()};
    const Labelling swapped = minimize_by_moves(grid, {ones.data(), ones.data()}, costs, swaps);
    CHECK(swapped.converged && swapped.energy >= exact.energy &&
          swapped.energy < 1.1 * exact.energy);
  }
}

TEST(short_cuts_and_batches_agree_with_the_plain_search) {
  const Grid grid = Grid::with_offsets({20, 20}, {{1, 0}, {1, 1}, {1, -1}});
  const std::vector<int> source = random_integers(800, 4, 1), sink = random_integers(800, 5, 2);
  const std::vector<int> ample(800, 1000000), none(800);
  const GridCapacities<int> mine{source.data(), sink.data(), {3, ample.data()}, {3, none.data()}};
  const Cut<int> plain = grid_cut(grid, mine, {}, FlowSolver::kBoykovKolmogorov);
  CHECK(grid_cut(grid, mine).source_side == plain.source_side);
  CHECK(grid_cuts(grid, 2, mine).flows[0] == plain.flow);
}
