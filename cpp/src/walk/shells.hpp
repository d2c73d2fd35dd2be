// What a flow that carries a residual to the ground can add to the error of a solution.
//
// The error at a node is the sum over the edges of the flow f times the voltage that a unit current
// from that node puts across them. No edge carries more than that unit, so an edge adds at most
// |f| / weight: its drop.
//
// Cauchy and Schwarz give a second bound, for the edges whose ends are within a resistance R of the
// ground: sqrt(R * the sum of f^2 / weight). By the maximum principle it holds at every node. So
// the edges are divided into shells by R, and each shell takes the smaller of the two.
#pragma once

#include <cstdint>
#include <vector>

#include "base/check.hpp"
#include "walk/lanes.hpp"

namespace graphopt::detail {

/// Each is summed over the lanes.
struct ProvenError {
  double bound = kInfinity;
  double floor = 0;  ///< the part that is due to rounding, and that no better solution removes
};

class Shells {
 public:
  using Number = std::uint16_t;

  /// Of one shell's flows.
  template <class Value>
  struct Norms {
    Value drops{};
    Value energy{};  ///< times the shell's unit
  };

  /// The shell of an edge whose ends are within this resistance of the ground.
  Number enter(double resistance) {
    const int exponent = std::clamp(std::ilogb(resistance), -kMostExponent, kMostExponent);
    int& number = number_at_[(exponent + kMostExponent) / kOctavesInShell];
    if (number < 0) {
      number = count();
      shells_.push_back({0, std::ldexp(1.0, exponent)});
    }
    shells_[number].resistance = std::max(shells_[number].resistance, resistance);
    return static_cast<Number>(number);
  }

  int count() const { return static_cast<int>(shells_.size()); }

  /// A power of two near the shell's resistance, in which no energy underflows.
  double unit(Number shell) const { return shells_[shell].unit; }

  template <class Value>
  double bound(const std::vector<Norms<Value>>& norms) const {
    constexpr double kMargin = 1.001;  // for the rounding in these sums of positive terms
    double sum = 0;
    for (int shell = 0; shell < count(); ++shell) {
      const double resistance = shells_[shell].resistance / shells_[shell].unit;
      for (int k = 0; k < Value::kCount; ++k)
        sum +=
            std::min(norms[shell].drops.at[k], std::sqrt(norms[shell].energy.at[k] * resistance));
    }
    return sum < kInfinity ? kMargin * sum : kInfinity;
  }

 private:
  static constexpr int kOctavesInShell = 4, kMostExponent = 1020;

  struct Shell {
    double resistance;  // the largest in it
    double unit;
  };

  std::vector<Shell> shells_;
  std::vector<int> number_at_ = std::vector<int>(2 * kMostExponent / kOctavesInShell + 1, -1);
};

}  // namespace graphopt::detail
