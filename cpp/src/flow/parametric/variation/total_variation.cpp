#include "graphopt/flow/total_variation.hpp"

#include "flow/capacity.hpp"
#include "flow/parametric/variation/chain.hpp"
#include "flow/parametric/variation/mending.hpp"
#include "flow/parametric/variation/regions.hpp"
#include "flow/parametric/variation/relaxation.hpp"

namespace graphopt {
namespace detail {
namespace {

constexpr double kBytesAValue = 48, kBytesADualEdge = 28;

/// So that even with constant data, an edge that has a weight keeps one.
double largest_capacity(const Samples& samples) {
  return samples.most_flow() > 0 ? samples.most_flow() : 1;
}

template <class Flows>
void require_observed_neighbours(const Flows& flows, const Samples& samples) {
  std::vector<std::uint8_t> is_reached(samples.size());
  std::vector<int> reached;
  const auto reach = [&](int j, Index /*edge*/ = 0, double /*sign*/ = 0) {
    if (std::exchange(is_reached[j], 1) == 0) reached.push_back(j);
  };
  for (int i = 0; i < samples.size(); ++i)
    if (samples.weight(i) > 0) reach(i);
  for (Index k = 0; k < length(reached); ++k) flows.for_ends(reached[k], reach);
  if (length(reached) < samples.size())
    refuse_unobserved(std::find(is_reached.begin(), is_reached.end(), 0) - is_reached.begin());
}

template <class Flows>
Certificate certify_fit(Flows& flows, const Samples& samples, const std::vector<double>& x,
                        Executor& executor) {
  const double constraint = largest_capacity(samples);
  return executor.sum_ranges(samples.size(), 1 << 15, [&](Index begin, Index end, int) {
    Certificate sum;
    for (auto i = static_cast<int>(begin); i < end; ++i) {
      Outflow outflow;
      flows.for_ends(i, [&](int j, Index e, double sign) {
        const auto [flow, capacity] = flows.edge(e);
        const double drop = x[i] - x[j];
        outflow.add(sign * flow, drop != 0);
        if (sign < 0 || drop == 0) return;
        sum.add_edge(capacity, flow, drop);
        sum.needs_audit |= flow != std::copysign(capacity, drop) || capacity == constraint;
      });
      samples.certify_node(i, x[i], outflow, sum);
    }
    return sum;
  });
}

template <class Flows>
Denoised denoise(Flows& flows, const Samples& samples, Executor& executor) {
  if (samples.has_missing()) require_observed_neighbours(flows, samples);
  std::vector<double> x(samples.size(), samples.mean());
  if (!(samples.least() < samples.most())) return {std::move(x)};
  const double margin = relax_flows(flows, samples, x, executor);
  Regions<Flows>(flows, samples, x, executor).solve(margin);
  const auto edges = [&, constraint = largest_capacity(samples)](const auto& visit) {
    executor.poll();
    for (int i = 0; i < samples.size(); ++i) {
      flows.for_ends(i, [&](int j, Index e, double sign) {
        if (sign < 0) return;
        DualEdge& own = flows.edge(e);
        const double capacity = own.capacity < constraint ? own.capacity : kInfinity;
        FlowingEdge edge{i, j, capacity, capacity, own.flow};
        visit(edge);
        own.flow = edge.flow;
      });
    }
  };
  Certificate certificate = certify_fit(flows, samples, x, executor);
  if (certificate.needs_audit && mend_fit(samples, edges, x, executor))
    certificate = certify_fit(flows, samples, x, executor);
  return {std::move(x), certificate.objective, certificate.gap};
}

}  // namespace
}  // namespace detail

Denoised total_variation(const Grid& grid, const ArrayViews<double>& weights, const Signal& signal,
                         const Control& control) {
  using namespace detail;
  check_lengths("weights", weights, grid);
  check_on_grid("values", signal.values, grid.shape());
  check_on_grid("the signal's weights", signal.weights, grid.shape());
  require(length(weights) == grid.families(), "weight needs ", grid.families(),
          " arrays for this grid, but has ", weights.size());
  std::vector<int> used;
  for (int k = 0; k < grid.families(); ++k) {
    check_edge_weights(message("weight[", k, "]"), weights[k], grid.family_size(k));
    if (grid.family_size(k) > 0) used.push_back(k);
  }
  Executor executor(control);
  const Samples samples(grid.size(), signal);
  if (used.size() == 1 && grid.family_size(used[0]) == grid.size() - 1)
    return denoise_chain(samples, weights[used[0]], executor);
  checked_int(2 * grid.size() * length(used), "arcs");
  require_room((kBytesAValue + kBytesADualEdge * length(used)) * grid.size(),
               "use fewer neighbours, or split it", "denoising ", grid.size(), " pixels");
  GridFlows flows(grid, weights, largest_capacity(samples), executor);
  return denoise(flows, samples, executor);
}

Denoised total_variation(const PairList& pairs, const ArrayView<double>& weights,
                         const Signal& signal, const Control& control) {
  using namespace detail;
  check_length("weights", weights, pairs.count);
  Executor executor(control);
  const Samples samples(pairs.nodes, signal);
  checked_int(2 * pairs.count, "arcs");
  check_pairs(pairs.ends, pairs.count, pairs.nodes);
  check_edge_weights("weight", weights, pairs.count);
  require_room(kBytesAValue * pairs.nodes + (kBytesADualEdge + 20) * pairs.count, "use fewer edges",
               "denoising on ", pairs.count, " edges");
  PairFlows flows(pairs, weights, largest_capacity(samples));
  return denoise(flows, samples, executor);
}

}  // namespace graphopt
