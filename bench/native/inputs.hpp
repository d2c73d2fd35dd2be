// Seeded synthetic inputs, and a short way to time a call.
#pragma once

#include <benchmark/benchmark.h>

#include <random>

#include "graphopt/base/matrix.hpp"

/// Registers the time of one call. `prepare` makes its input, untimed, and returns the call.
template <class Prepare>
bool time_call(const char* name, Prepare prepare) {
  const auto run = [prepare](benchmark::State& state) {
    const auto call = prepare();
    for ([[maybe_unused]] auto step : state) benchmark::DoNotOptimize(call());
  };
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library keeps it
  return benchmark::RegisterBenchmark(name, run)->UseRealTime()->Unit(benchmark::kMillisecond) !=
         nullptr;
}

/// Times `call`, an expression of `input`.
#define TIME_CALL(name, make_input, call) \
  static const bool k_##name =            \
      time_call(#name, [] { return [input = (make_input)] { return call; }; })

/// Standardised columns in modules of 25 that share a factor.
inline graphopt::Matrix modular_data(Eigen::Index rows, Eigen::Index cols) {
  std::mt19937 random(0);
  std::normal_distribution<double> normal;
  const auto draw = [&] { return normal(random); };
  graphopt::Matrix data = graphopt::Matrix::NullaryExpr(rows, cols, draw);
  const graphopt::Matrix factors = graphopt::Matrix::NullaryExpr(rows, cols / 25 + 1, draw);
  for (Eigen::Index j = 0; j < cols; ++j) data.col(j) += factors.col(j / 25);
  data.colwise().normalize();
  return data;
}

inline graphopt::Matrix modular_correlation(Eigen::Index size) {
  const graphopt::Matrix data = modular_data(200, size);
  return data.transpose() * data;
}

/// Dots on the two phases of noisy_pattern(), as labels 1 and 2.
inline std::vector<int> pattern_seeds(int side) {
  std::vector<int> seeds(std::size_t{1} * side * side);
  for (int y = 49; y < side; y += 97)
    for (int x = 36; x < side; x += 72) seeds[y * side + x] = 1 + (y / 97 + x / 72) % 2;
  return seeds;
}

/// A square image of smooth blobs around 0.3 and 0.7, with noise.
inline std::vector<double> noisy_pattern(int side) {
  std::mt19937 random(0);
  std::normal_distribution<double> noise(0, 0.1);
  std::vector<double> image;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      image.push_back(0.5 + 0.2 * std::tanh(5 * std::sin(x / 23.0) * std::sin(y / 31.0)) +
                      noise(random));
    }
  }
  return image;
}
