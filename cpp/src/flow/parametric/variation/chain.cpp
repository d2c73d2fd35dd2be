// Dynamic programming along a chain (Johnson, 2013).
//
// The least cost of the samples so far has a piecewise linear derivative in the last one's value.
// An edge clips that derivative to its weight, which removes knots from the two ends and adds one
// to each. A value then lies as near to the next as those two knots allow.
#include "flow/parametric/variation/chain.hpp"

#include "flow/parametric/variation/mending.hpp"

namespace graphopt::detail {
namespace {

/// The derivative's slope rises by `bend` at `place`.
struct Knot {
  double place, bend;
};

/// Of the observed samples, between which the lightest edge counts.
void level_observed(const Samples& samples, const double* capacities, std::vector<double>& x,
                    Executor& executor) {
  const int size = samples.size();
  Buffer<Knot> knots(2 * Index{size} + 2);  // only those near the middle are touched
  Buffer<double> uppers(size);              // and x holds the lower limits
  Knot *first = &knots[size + 1], *last = first;
  const auto next_observed = [&](int i) {
    while (i < size && samples.weight(i) == 0) ++i;
    return i;
  };
  double before = 0;  // the derivative, beyond the knots and without the newest sample
  for (int i = next_observed(0), steps = 0; i < size;) {
    if (++steps % 65536 == 0) executor.report({"samples", i, size});
    const int next = next_observed(i + 1);
    const double weight = samples.weight(i), value = samples.value(i);
    const double limit =
        next == size
            ? 0
            : std::min(*std::min_element(capacities + i, capacities + next), samples.most_flow());
    // Each scan holds a point of the derivative, so that no large intercepts cancel.
    double place = value, height = -before, rising = weight;
    for (; first < last; rising += first++->bend) {
      const double there = height + rising * (first->place - place);
      if (there >= -limit) break;
      std::tie(place, height) = std::pair(first->place, there);
    }
    // Past all the knots the line is known, and no outlier among them can round it.
    if (first == last) std::tie(place, height, rising) = std::tuple(value, before, weight);
    rising = std::max(rising, weight);
    x[i] = place + (-limit - height) / rising;
    double falling = weight;
    for (place = value, height = before; first < last; falling -= (--last)->bend) {
      const double there = height + falling * (last[-1].place - place);
      if (there <= limit) break;
      std::tie(place, height) = std::pair(last[-1].place, there);
    }
    if (first == last) std::tie(place, height, falling) = std::tuple(x[i], -limit, rising);
    falling = std::max(falling, weight);
    uppers[i] = std::max(place + (limit - height) / falling, x[i]);
    *--first = {x[i], rising};
    *last++ = {uppers[i], -falling};
    before = limit;
    i = next;
  }
  for (int i = size - 1, next = -1; i >= 0; --i) {
    if (samples.weight(i) == 0) continue;
    if (next >= 0) x[i] = std::clamp(x[next], x[i], uppers[i]);
    next = i;
  }
}

/// A run of missing samples steps at its lightest edge, and of several at the most central.
void fill_missing(const Samples& samples, const double* capacities, std::vector<double>& x) {
  const int size = samples.size();
  for (int first = 0; first < size; ++first) {
    if (samples.weight(first) > 0) continue;
    int end = first;
    while (end < size && samples.weight(end) == 0) ++end;
    const auto rank = [&](int e) {
      return std::pair(capacities[e], std::abs(2.0 * e + 2 - first - end));
    };
    int step = end == size ? size - 1 : first - 1;  // the last sample to follow the one before
    for (int e = first; first > 0 && end < size && e < end; ++e)
      step = rank(e) < rank(step) ? e : step;
    for (int i = first; i < end; ++i) {
      if (capacities[i <= step ? i - 1 : i] == 0) refuse_unobserved(i);
      x[i] = x[i <= step ? first - 1 : end];
    }
    first = end;
  }
}

/// flow_of(i, wanted) gives the flow past a level edge, where `wanted` would balance sample i.
template <class FlowOf>
Certificate certify_chain(const Samples& samples, const double* capacities,
                          const std::vector<double>& x, const FlowOf& flow_of) {
  const int size = samples.size();
  Certificate certificate;
  double inflow = 0;
  for (int i = 0; i < size; ++i) {
    const double capacity = i + 1 < size ? capacities[i] : 0,
                 drop = i + 1 < size ? x[i] - x[i + 1] : 0;
    const double wanted = inflow + samples.weight(i) * (samples.value(i) - x[i]);
    const double flow = drop != 0 ? std::copysign(capacity, drop)
                                  : std::clamp(flow_of(i, wanted), -capacity, capacity);
    certificate.add_edge(capacity, flow, drop);
    // No flow can circle in a chain, so any is as much a given number as one at a step.
    const double outflow = flow - inflow;
    samples.certify_node(i, x[i], {outflow, std::abs(outflow), std::abs(flow) + std::abs(inflow)},
                         certificate);
    inflow = flow;
  }
  certificate.needs_audit |= !(certificate.objective < kInfinity);
  return certificate;
}

Certificate audit_chain(const Samples& samples, const double* capacities, std::vector<double>& x,
                        Executor& executor) {
  std::vector<double> flows(x.size());
  certify_chain(samples, capacities, x, [&](int i, double wanted) { return flows[i] = wanted; });
  const auto edges = [&](const auto& visit) {
    executor.poll();
    for (int i = 0; i + 1 < samples.size(); ++i) {
      if (capacities[i] == 0) continue;
      FlowingEdge edge{i, i + 1, capacities[i], capacities[i], flows[i]};
      visit(edge);
      flows[i] = edge.flow;
    }
  };
  if (mend_fit(samples, edges, x, executor) && samples.has_missing())
    fill_missing(samples, capacities, x);
  return certify_chain(samples, capacities, x, [&](int i, double /*wanted*/) { return flows[i]; });
}

}  // namespace

Denoised denoise_chain(const Samples& samples, const double* capacities, Executor& executor) {
  const int size = samples.size();
  require_room(24.0 * size, "split it", "a signal of ", size, " samples");
  executor.report({"samples", 0, size});
  std::vector<double> x(size);
  level_observed(samples, capacities, x, executor);
  if (samples.has_missing()) fill_missing(samples, capacities, x);
  for (double& value : x) value = std::clamp(value, samples.least(), samples.most());
  Certificate certificate =
      certify_chain(samples, capacities, x, [](int /*i*/, double wanted) { return wanted; });
  if (certificate.needs_audit) certificate = audit_chain(samples, capacities, x, executor);
  executor.report({"samples", size, size});
  return {std::move(x), certificate.objective, certificate.gap};
}

}  // namespace graphopt::detail
