#include <array>

#include "flow/fields/pair_term.hpp"
#include "flow/layouts/arc_store.hpp"
#include "graphopt/flow/energy.hpp"

namespace graphopt {
namespace detail {
namespace {

template <class Cost>
bool is_forbidden(Cost cost) {
  return static_cast<double>(cost) == kInfinity;
}

template <class Cost>
void check_costs(const char* name, const Cost* costs, Index count, Index each) {
  require(costs != nullptr || count == 0, name, " is missing");
  // Sums of four costs must fit.
  constexpr double kLargest = std::is_integral_v<Cost> ? 0x1p60 : 1e300;
  for (Index k = 0; k < count * each; ++k) {
    require(std::abs(static_cast<double>(costs[k])) <= kLargest || is_forbidden(costs[k]), name,
            "[", k / each, "] holds ", costs[k], ", but a cost must be +inf or lie within +-",
            kLargest);
  }
}

/// Each node's cost of 0 and of 1, which for a cut are its capacities from source and to sink.
template <class Cost>
using NodeCosts = std::vector<std::array<FlowTotal<Cost>, 2>>;

/// A cost that both labels pay decides nothing, and would round away those that do.
template <class Cost>
std::array<FlowTotal<Cost>, 2> above_least(Cost zero, Cost one) {
  const Cost least = std::min(zero, one);
  if (is_forbidden(least)) refuse_infinite_cut();
  return {zero - least, one - least};
}

/// Takes what a row or a column of the table has in common to its variable, half the time the rows
/// first. Only costs above the table's least move, so a huge one never has to cancel, as it would
/// if changes of cost were shared. What is left off the diagonal is the edge.
void move_to_nodes(std::array<double, 4>& e, std::array<double, 2>& first,
                   std::array<double, 2>& second) {
  const double least = *std::min_element(e.begin(), e.end());
  const bool is_01_larger = std::abs(e[1]) > std::abs(e[2]);
  for (double& cost : e) cost = (cost - least) / 2;
  const auto take = [](double& a, double& b, double& paid) {
    const double common = std::min(a, b);
    a -= common;
    b -= common;
    paid += common;
  };
  std::array<double, 4> f = e;
  for (int x = 0; x < 2; ++x) take(e[2 * x], e[2 * x + 1], first[x]);
  for (int y = 0; y < 2; ++y) take(e[y], e[2 + y], second[y]);
  for (int y = 0; y < 2; ++y) take(f[y], f[2 + y], second[y]);
  for (int x = 0; x < 2; ++x) take(f[2 * x], f[2 * x + 1], first[x]);
  for (int k = 0; k < 4; ++k) e[k] += f[k];
  // A table may miss submodularity by the rounding of its larger entry, which then makes up for it.
  (is_01_larger ? first : second)[0] += e[0];
  (is_01_larger ? second : first)[1] += e[3];
}

/// Moves a pair's linear part into the nodes' costs, and returns its edge's capacities.
template <class Cost>
std::pair<Cost, Cost> split_pair(Index pair, int i, int j, const Cost* given,
                                 NodeCosts<Cost>& costs) {
  std::array<Cost, 4> e{given[0], given[1], given[2], given[3]};
  if (i == j) {
    for (int x = 0; x < 2; ++x) costs[i][x] += above_least(e[0], e[3])[x];
    return {0, 0};
  }
  // A forbidden row or column is a constraint on one node.
  for (int x = 0; x < 2; ++x) {
    if (is_forbidden(e[2 * x]) && is_forbidden(e[2 * x + 1])) {
      costs[i][x] = e[2 * x];
      for (int y = 0; y < 2; ++y) e[2 * x + y] = e[2 * (1 - x) + y];
    }
  }
  for (int y = 0; y < 2; ++y) {
    if (is_forbidden(e[y]) && is_forbidden(e[2 + y])) {
      costs[j][y] = e[y];
      for (int x = 0; x < 2; ++x) e[2 * x + y] = e[2 * x + 1 - y];
    }
  }
  if (std::all_of(e.begin(), e.end(), is_forbidden<Cost>)) refuse_infinite_cut();
  Cost slack = 0;
  if constexpr (std::is_floating_point_v<Cost>) {
    for (const Cost cost : e) slack += 1e-15 * std::abs(cost);
  }
  require(!is_forbidden(e[0]) && !is_forbidden(e[3]) && e[0] + e[3] <= e[1] + e[2] + slack, "pair ",
          pair, " (nodes ", i, " and ", j,
          ") is not submodular: E(0,0) + E(1,1) = ", given[0] + given[3],
          " exceeds E(0,1) + E(1,0) = ", given[1] + given[2],
          "; a cut can minimise only terms that favour agreement");
  if constexpr (std::is_floating_point_v<Cost>) {
    move_to_nodes(e, costs[i], costs[j]);
    return {e[2], e[1]};
  } else {
    const PairTerm<Cost> term(PairRange<Cost>(e[0], e[1], e[2], e[3]));
    costs[i][1] += term.first;
    costs[j][1] += term.second;
    return {term.forward, term.backward};
  }
}

}  // namespace
}  // namespace detail

template <class Cost>
BinaryLabelling<Cost> minimize_binary(const PairList& pairs, const ArrayView<Cost>& unary,
                                      const ArrayView<Cost>& pairwise, const Control& control,
                                      FlowSolver solver) {
  using namespace detail;
  check_length("unary", unary, pairs.nodes, 2);
  check_length("pairwise", pairwise, pairs.count, 2, 2);
  require(checked_int(pairs.nodes, "nodes") >= 0, "the number of nodes cannot be negative");
  check_pairs(pairs.ends, pairs.count, pairs.nodes);
  check_costs("unary", unary.data(), pairs.nodes, 2);
  check_costs("pairwise", pairwise.data(), pairs.count, 4);
  const auto ends = [&](Index k) { return std::pair(pairs.ends[2 * k], pairs.ends[2 * k + 1]); };

  NodeCosts<Cost> costs(pairs.nodes);
  for (Index i = 0; i < pairs.nodes; ++i) costs[i] = above_least(unary[2 * i], unary[2 * i + 1]);
  std::vector<std::pair<Cost, Cost>> capacities(pairs.count);
  for (Index k = 0; k < pairs.count; ++k) {
    capacities[k] = split_pair(k, ends(k).first, ends(k).second, pairwise + 4 * k, costs);
  }

  Executor executor(control);
  ArcStore<Cost> store(
      pairs.nodes, pairs.count, ends, [&](Index k) { return capacities[k]; }, executor);
  store.solve([&](int i) { return costs[i]; }, {solver}, executor);

  BinaryLabelling<Cost> result{store.source_side(executor)};
  const std::vector<std::uint8_t>& x = result.labels;
  for (Index i = 0; i < pairs.nodes; ++i) result.energy += unary[2 * i + x[i]];
  for (Index k = 0; k < pairs.count; ++k) {
    result.energy += pairwise[4 * k + 2 * x[ends(k).first] + x[ends(k).second]];
  }
  return result;
}

template BinaryLabelling<std::int64_t> minimize_binary(const PairList&, const std::int64_t*,
                                                       const std::int64_t*, const Control&,
                                                       FlowSolver);
template BinaryLabelling<double> minimize_binary(const PairList&, const double*, const double*,
                                                 const Control&, FlowSolver);

}  // namespace graphopt
