// A few right-hand sides, interleaved so that one pass over a matrix serves them all.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <type_traits>

namespace graphopt::detail {

constexpr int kMostLanes = 4;

template <int Count>
struct Lanes {
  static constexpr int kCount = Count;

  template <class Operation>
  static Lanes each(const Operation& operation) {
    Lanes result;
    for (int k = 0; k < Count; ++k) result.at[k] = operation(k);
    return result;
  }

  static Lanes all(double value) {
    return each([value](int) { return value; });
  }

  Lanes operator+(const Lanes& other) const {
    return each([&](int k) { return at[k] + other.at[k]; });
  }
  Lanes operator-(const Lanes& other) const {
    return each([&](int k) { return at[k] - other.at[k]; });
  }
  Lanes operator*(const Lanes& other) const {
    return each([&](int k) { return at[k] * other.at[k]; });
  }
  Lanes operator*(double factor) const {
    return each([&](int k) { return at[k] * factor; });
  }
  void operator+=(const Lanes& other) { *this = *this + other; }

  /// Divides by an energy. A lane that has none has converged, and takes no step.
  Lanes over(const Lanes& energy) const {
    return each([&](int k) { return energy.at[k] > 0 ? at[k] / energy.at[k] : 0; });
  }

  Lanes magnitude() const {
    return each([&](int k) { return std::abs(at[k]); });
  }

  double total() const { return std::accumulate(at, at + Count, 0.0); }

  double largest() const {
    double most = 0;
    for (const double value : at) most = std::max(most, std::abs(value));
    return most;
  }

  bool is_finite() const {
    return std::all_of(at, at + Count, [](double value) { return std::isfinite(value); });
  }

  double at[Count];
};

/// Calls action(std::integral_constant<int, count>).
template <class Action>
void with_lanes(int count, const Action& action) {
  if (count == 1) action(std::integral_constant<int, 1>{});
  if (count == 2) action(std::integral_constant<int, 2>{});
  if (count == 3) action(std::integral_constant<int, 3>{});
  if (count == 4) action(std::integral_constant<int, 4>{});
}

}  // namespace graphopt::detail
