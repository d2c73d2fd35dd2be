// Just enough of a harness that the C++ tests need nothing but a compiler.
#pragma once

#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "graphopt/base/matrix.hpp"

namespace testing {

struct Case {
  const char* file;
  const char* name;
  void (*run)();
};

inline std::vector<Case>& cases() {
  static std::vector<Case> all;
  return all;
}

inline bool add(const Case& test) {
  cases().push_back(test);
  return true;
}

inline void check(bool holds, const char* text, int line) {
  if (!holds) throw std::logic_error("line " + std::to_string(line) + ": " + text);
}

template <class Error, class Action>
bool throws(const Action& action) {
  try {
    action();
  } catch (const Error&) {
    return true;
  }
  return false;
}

inline graphopt::Matrix noise(Eigen::Index rows, Eigen::Index cols, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  return graphopt::Matrix::NullaryExpr(rows, cols, [&] { return normal(random); });
}

inline graphopt::Matrix sample_covariance(int rows, int cols, unsigned seed) {
  const graphopt::Matrix data = noise(rows, cols, seed);
  return data.transpose() * data / rows;
}

}  // namespace testing

#define TEST(name)                                                        \
  static void name();                                                     \
  static const bool name##_added = testing::add({__FILE__, #name, name}); \
  static void name()

#define CHECK(...) testing::check(__VA_ARGS__, #__VA_ARGS__, __LINE__)
#define CHECK_THROWS(Error, ...) CHECK(testing::throws<Error>([&] { __VA_ARGS__; }))
