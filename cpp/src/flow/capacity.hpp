// How capacities are stored and checked.
#pragma once

#include <cmath>
#include <cstdint>
#include <type_traits>

#include "base/executor.hpp"
#include "graphopt/flow/max_flow.hpp"

namespace graphopt::detail {

/// An arc's residual can reach the sum of two capacities, which still fits an unsigned integer.
template <class Capacity>
using Residual =
    std::conditional_t<std::is_floating_point_v<Capacity>, double,
                       std::conditional_t<sizeof(Capacity) == 4, std::uint32_t, std::uint64_t>>;

template <class Capacity>
bool is_capacity(Capacity value) {
  return value >= 0;  // false for NaN
}

/// The index of the first negative or NaN value, or -1.
template <class Capacity>
Index first_bad_capacity(const Capacity* values, Index count) {
  int bad = 0;
  for (Index k = 0; k < count; ++k) bad |= is_capacity(values[k]) ? 0 : 1;
  for (Index k = 0; bad != 0 && k < count; ++k) {
    if (!is_capacity(values[k])) return k;
  }
  return -1;
}

/// A NaN counts as negative.
template <class Capacity>
struct Extremes {
  void operator+=(const Extremes& other) {
    least = std::min(least, other.least);
    most = std::max(most, other.most);
  }

  Capacity least = std::numeric_limits<Capacity>::has_infinity
                       ? std::numeric_limits<Capacity>::infinity()
                       : std::numeric_limits<Capacity>::max();
  Capacity most = 0;
};

template <class Capacity>
Extremes<Capacity> extremes_of(const Capacity* values, Index count, Executor& executor) {
  return executor.sum_ranges(count, 1 << 17, [values](Index begin, Index end, int /*thread*/) {
    Extremes<Capacity> found;
    if (std::equal(values + begin + 1, values + end, values + begin))
      end = begin + 1;  // as is usual
    for (Index k = begin; k < end; ++k)
      found += {is_capacity(values[k]) ? values[k] : -1, values[k]};
    return found;
  });
}

template <class Capacity, class... Parts>
[[noreturn]] void refuse_capacity(Capacity value, const Parts&... place) {
  refuse(place..., " is ", value < 0 ? message(value) : "NaN",
         ", but capacities cannot be negative or NaN");
}

template <class Capacity>
void check_capacities(const char* name, const Capacity* values, Index count) {
  const Index bad = values == nullptr ? -1 : first_bad_capacity(values, count);
  if (bad >= 0) refuse_capacity(values[bad], name, "[", bad, "]");
}

inline void check_indices(const char* name, const int* indices, Index count, Index limit) {
  require(count >= 0 && (indices != nullptr || count == 0), name, " is missing");
  int bad = 0;
  const auto end = static_cast<unsigned>(limit);
  for (Index k = 0; k < count; ++k) bad |= static_cast<unsigned>(indices[k]) < end ? 0 : 1;
  for (Index k = 0; bad != 0 && k < count; ++k) {
    require(indices[k] >= 0 && indices[k] < limit, name, "[", k, "] is ", indices[k],
            ", but an index must be at least 0 and below ", limit);
  }
}

inline void check_pairs(const ArrayView<int>& ends, Index count, Index nodes) {
  check_length("pairs", ends, count, 2);
  require(count == 0 || (count > 0 && ends != nullptr), "pairs is missing");
  for (Index k = 0; k < 2 * count; ++k) {
    require(ends[k] >= 0 && ends[k] < nodes, "pairs[", k / 2, "] holds ", ends[k],
            ", but an index must be at least 0 and below ", nodes);
  }
}

template <class Capacity>
void check_lengths(const ArcList<Capacity>& graph) {
  check_length("tails", graph.tails, graph.arcs);
  check_length("heads", graph.heads, graph.arcs);
  check_length("capacity", graph.capacity, graph.arcs);
  check_length("starts", graph.starts, graph.nodes + 1);
}

[[noreturn]] inline void refuse_infinite_cut() {
  refuse(
      "every cut is infinite: the hard constraints contradict each other, since infinite "
      "capacities join the source to the sink (or finite ones overflow); make one of them finite");
}

template <class Number>
Number finite_or_refuse(Number flow) {
  if constexpr (std::is_floating_point_v<Number>) {
    if (!std::isfinite(flow)) refuse_infinite_cut();
  }
  return flow;
}

}  // namespace graphopt::detail
