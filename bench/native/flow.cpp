#include <benchmark/benchmark.h>

#include <random>

#include "graphopt/files/dimacs.hpp"
#include "graphopt/flow/energy.hpp"
#include "graphopt/flow/flow_network.hpp"
#include "graphopt/flow/grid_cut.hpp"
#include "graphopt/flow/max_flow.hpp"
#include "inputs.hpp"

/// Each pixel of a noisy pattern pulls toward the phase that it resembles.
struct RegionalProblem {
  explicit RegionalProblem(int side) : edges(std::size_t{1} * side * (side - 1), 60) {
    for (const double value : noisy_pattern(side)) {
      source.push_back(static_cast<int>(1000 * (value - 0.3) * (value - 0.3)));
      sink.push_back(static_cast<int>(1000 * (value - 0.7) * (value - 0.7)));
    }
  }
  std::vector<int> source;
  std::vector<int> sink;
  std::vector<int> edges;
};

static void grid_cut(benchmark::State& state) {
  const auto side = static_cast<int>(state.range(0));
  const RegionalProblem problem(side);
  const graphopt::GridCapacities<int> capacities{
      problem.source.data(), problem.sink.data(), {problem.edges.data(), problem.edges.data()}};
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(graphopt::grid_cut(graphopt::Grid({side, side}), capacities));
  }
  state.SetItemsProcessed(state.iterations() * side * side);
}
BENCHMARK(grid_cut)->Arg(256)->Arg(1024)->UseRealTime()->Unit(benchmark::kMillisecond);

static void flow_network_after_an_edit(benchmark::State& state) {
  constexpr int kSide = 512;
  RegionalProblem problem(kSide);
  graphopt::FlowNetwork<int> network(kSide * kSide);
  for (int tail = 0; tail < kSide * (kSide - 1); ++tail) {
    for (const int head : {tail + 1, tail + kSide}) {
      network.add_edges(1, &tail, &head, problem.edges.data(), problem.edges.data());
    }
  }
  network.set_terminals(kSide * kSide, nullptr, problem.source.data(), problem.sink.data());
  network.solve();
  for ([[maybe_unused]] auto step : state) {
    problem.source.swap(problem.sink);
    network.set_terminals(300, nullptr, problem.source.data(), problem.sink.data());
    benchmark::DoNotOptimize(network.solve());
  }
}
BENCHMARK(flow_network_after_an_edit)->UseRealTime()->Unit(benchmark::kMillisecond);

static void alpha_expansion(benchmark::State& state) {
  constexpr int kSide = 256;
  constexpr int kLabels = 8;
  std::vector<double> unary;
  for (const double value : noisy_pattern(kSide)) {
    for (int label = 0; label < kLabels; ++label)
      unary.push_back(std::pow(label - kLabels * value, 2));
  }
  const std::vector<double> weights(kSide * (kSide - 1), 2);
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(graphopt::minimize_by_moves(
        graphopt::Grid({kSide, kSide}), {weights.data(), weights.data()}, {kLabels, unary.data()}));
  }
}
BENCHMARK(alpha_expansion)->UseRealTime()->Unit(benchmark::kMillisecond);

/// A supply chain: each node has three arcs into the next level, so every path is long.
static void max_flow_through_levels(benchmark::State& state) {
  constexpr int kWidth = 128;
  constexpr int kNodes = 64 * kWidth;
  std::mt19937 random(0);
  std::vector<int> tails, heads, capacities;
  const auto add = [&](int tail, int head, int capacity) {
    tails.push_back(tail);
    heads.push_back(head);
    capacities.push_back(capacity);
  };
  for (int k = 0; k < 3 * (kNodes - kWidth); ++k) {
    const int next_level = (k / 3 / kWidth + 1) * kWidth;
    add(k / 3, next_level + static_cast<int>(random() % kWidth), static_cast<int>(random() % 1000));
  }
  for (int k = 0; k < kWidth; ++k) {
    add(kNodes, k, 3000);
    add(kNodes - 1 - k, kNodes + 1, 3000);
  }
  const graphopt::ArcList<int> graph{kNodes + 2, static_cast<int>(tails.size()), tails.data(),
                                     heads.data(), capacities.data()};
  const auto solver = static_cast<graphopt::FlowSolver>(state.range(0));
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(
        graphopt::max_flow<int>(graph, kNodes, kNodes + 1, {}, nullptr, solver));
  }
}
BENCHMARK(max_flow_through_levels)
    ->ArgName("solver")
    ->DenseRange(0, 2)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

static void batch_of_small_grids(benchmark::State& state) {
  constexpr int kSide = 8, kCount = 1024;
  const RegionalProblem problem(256);  // its pixels, cut up into patches
  const graphopt::GridCapacities<int> capacities{
      problem.source.data(), problem.sink.data(), {problem.edges.data(), problem.edges.data()}};
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(
        graphopt::grid_cuts(graphopt::Grid({kSide, kSide}), kCount, capacities));
  }
  state.SetItemsProcessed(state.iterations() * kCount);
}
BENCHMARK(batch_of_small_grids)->UseRealTime()->Unit(benchmark::kMillisecond);

static void parse_dimacs(benchmark::State& state) {
  constexpr int kNodes = 200'000, kArcs = 1'000'000;
  std::mt19937 random(0);
  std::string text = "p max 200000 1000000\nn 1 s\nn 2 t\n";
  for (int arc = 0; arc < kArcs; ++arc) {
    text += 'a';
    for (const int most : {kNodes, kNodes, 1000}) text += ' ' + std::to_string(1 + random() % most);
    text += '\n';
  }
  for ([[maybe_unused]] auto step : state) benchmark::DoNotOptimize(graphopt::parse_dimacs(text));
  state.SetBytesProcessed(state.iterations() * static_cast<std::int64_t>(text.size()));
}
BENCHMARK(parse_dimacs)->Unit(benchmark::kMillisecond);
