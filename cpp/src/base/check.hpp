// Precondition checks, and the small numeric names that every folder uses.
#pragma once

#include <cstddef>
#include <limits>
#include <sstream>
#include <string>
#include <utility>

#include "graphopt/base/errors.hpp"

namespace graphopt::detail {

using Index = std::ptrdiff_t;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = 3.141592653589793;
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

template <class Container>
Index length(const Container& items) {
  return static_cast<Index>(items.size());
}

template <class... Parts>
std::string message(const Parts&... parts) {
  std::ostringstream text;
  (text << ... << parts);
  return text.str();
}

template <class... Parts>
[[noreturn]] __attribute__((noinline, cold)) void refuse(const Parts&... parts) {
  throw InvalidInput(message(parts...));
}

/// Throws InvalidInput with the joined parts unless the condition holds.
template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) refuse(parts...);
}

/// Refuses a count that an int cannot index, before anything can wrap.
inline int checked_int(Index count, const char* what) {
  constexpr int kMost = std::numeric_limits<int>::max() - 64;  // room for padding and sentinels
  require(count <= kMost, "too many ", what, ": ", count, ", where at most ", kMost,
          " are supported; split the problem");
  return static_cast<int>(count);
}

inline void check_stopping(double tol, int max_iter) {
  require(tol > 0 && tol < kInfinity, "tol must be positive and finite, but is ", tol);
  require(max_iter >= 1, "max_iter must be at least 1, but is ", max_iter);
}

}  // namespace graphopt::detail
