// Projected over-relaxation of the flows on a grid's edges.
#pragma once

#include "base/simd/pack.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

template <class V>
V within(V flow, V capacity) {
  flow = flow < capacity ? flow : capacity;
  return flow > -capacity ? flow : -capacity;
}

template <bool IsUniform>
void level_family(const FlowFamily family, std::ptrdiff_t begin, std::ptrdiff_t end,
                  float relaxation, float* values) {
  using Floats = Pack<float>;
  using Pairs = Pack<unsigned long long>;
  const std::ptrdiff_t step = family.step;
  const auto gains = [&](std::ptrdiff_t k) {
    return IsUniform ? broadcast(relaxation / 2) : relaxation * load(family.gains + k);
  };
  const auto moved = [&](std::ptrdiff_t k, Floats inflow) {
    return IsUniform ? inflow : inflow * load(family.mobilities + k);
  };
  const auto level_one = [&](std::ptrdiff_t k) {
    const float before = family.flows[k], gain = IsUniform ? 0.5F : family.gains[k];
    const float after =
        within(before + relaxation * gain * (values[k] - values[k + step]), family.capacities[k]);
    family.flows[k] = after;
    values[k] -= (after - before) * (IsUniform ? 1 : family.mobilities[k]);
    values[k + step] += (after - before) * (IsUniform ? 1 : family.mobilities[k + step]);
  };
  if (step == 1) {
    // Every other edge at a time. The two ends of each are the halves of one 64-bit lane.
    for (int parity = 0; parity < 2; ++parity) {
      std::ptrdiff_t k = begin + parity;
      for (; k + kLanes<float> <= end + 1; k += kLanes<float>) {
        const Floats own = load(values + k), before = load(family.flows + k);
        const Floats difference = (Floats)((Pairs)(own - (Floats)((Pairs)own >> 32)) & 0xFFFFFFFFU);
        const Floats after = within(before + gains(k) * difference, load(family.capacities + k));
        const Floats sent = after - before;
        store(family.flows + k, after);
        store(values + k, own + moved(k, (Floats)((Pairs)sent << 32) - sent));
      }
      for (; k < end; k += 2) level_one(k);
    }
    return;
  }
  std::ptrdiff_t k = begin;
  for (; step >= kLanes<float> && k + kLanes<float> <= end; k += kLanes<float>) {
    const Floats own = load(values + k), other = load(values + k + step);
    const Floats before = load(family.flows + k);
    const Floats after = within(before + gains(k) * (own - other), load(family.capacities + k));
    store(family.flows + k, after);
    store(values + k, own - moved(k, after - before));
    store(values + k + step, other + moved(k + step, after - before));
  }
  for (; k < end; ++k) level_one(k);
}

inline void level_flows(const FlowFamily& family, std::ptrdiff_t begin, std::ptrdiff_t end,
                        float relaxation, float* values) {
  family.gains == nullptr ? level_family<true>(family, begin, end, relaxation, values)
                          : level_family<false>(family, begin, end, relaxation, values);
}

}  // namespace
}  // namespace graphopt::detail
