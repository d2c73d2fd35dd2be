// What every minimum cut returns.
//
// Capacities may be std::int32_t, std::int64_t, float or double. Integer answers are exact. Floats
// are worked in double precision, and may be infinite. Negative or NaN capacities, bad indices and
// an infinite cut throw InvalidInput.
#pragma once

#include <cstdint>
#include <type_traits>
#include <vector>

#include "graphopt/base/int128.hpp"

namespace graphopt {

/// The search for a maximum flow. Each gives the same cut.
enum class FlowSolver {
  kAuto,              ///< Boykov-Kolmogorov, which hands its flow to pseudoflow if it goes badly
  kBoykovKolmogorov,  ///< quick where paths are short, as in images, but with no polynomial bound
  kPseudoflow,        ///< Hochbaum's (2008)
};

// GCC and Clang mangle a conditional type in a signature differently, but agree on a member of
// this.
template <class Capacity>
struct FlowTypes {
  static constexpr bool kIsReal = std::is_floating_point_v<Capacity>;
  using Edge = std::conditional_t<kIsReal, double, Capacity>;
  using Total = std::conditional_t<kIsReal, double,
                                   std::conditional_t<sizeof(Capacity) == 4, std::int64_t, Int128>>;
};

/// A type in which no sum of capacities can wrap.
template <class Capacity>
using FlowTotal = typename FlowTypes<Capacity>::Total;

/// The type of the flow on one edge.
template <class Capacity>
using EdgeFlow = typename FlowTypes<Capacity>::Edge;

template <class Capacity>
struct Cut {
  FlowTotal<Capacity> flow = 0;  ///< the maximum flow, which is the capacity of the cut
  /// 1 for each node that the source can still reach. This is the smallest minimum cut.
  std::vector<std::uint8_t> source_side;
};

}  // namespace graphopt
