#include "flow/parametric/exact/audit.hpp"
#include "graphopt/base/errors.hpp"
#include "graphopt/flow/parametric_cut.hpp"
#include "graphopt/flow/total_variation.hpp"
#include "testing.hpp"

using namespace graphopt;

TEST(the_level_sets_of_total_variation_are_the_parametric_cuts) {
  for (const Grid& grid : {Grid({300}), Grid({3, 5}), Grid({70, 67}, 8), Grid({9, 8, 19})}) {
    const Matrix values = testing::noise(grid.size(), 1, 0),
                 counts = testing::noise(grid.size(), 1, 1).cwiseAbs().array() + 0.1;
    const Matrix pulls = values.cwiseProduct(counts);
    const std::vector<double> edge(grid.size(), 0.3), zeros(grid.size());
    const std::vector<const double*> edges(grid.families(), edge.data());
    const Denoised fit = total_variation(grid, edges, {values.data(), counts.data()});
    const ParametricCut cuts =
        parametric_cut(grid, {pulls.data(), zeros.data(), nullptr, counts.data()}, edges);
    CHECK(fit.gap < 1e-12 * fit.objective && !cuts.grows);
    for (int i = 0; i < grid.size(); ++i)
      CHECK(std::abs(fit.values[i] - cuts.thresholds[i]) < 1e-9);
  }
}

TEST(total_variation_fills_a_missing_value_on_a_graph) {
  const double values[] = {0, std::nan(""), 10, 10}, weights[] = {1, 2, 3, 5};
  const int ends[] = {0, 1, 1, 2, 2, 3, 3, 3};
  const Denoised fit = total_variation(PairList{4, 4, ends}, weights, {values});
  CHECK(std::abs(fit.values[0] - 1) < 1e-12 && std::abs(fit.values[1] - 9.5) < 1e-12);
  CHECK_THROWS(InvalidInput, total_variation(PairList{4, 0, ends}, weights, {values}));
}

TEST(a_mines_pits_are_the_same_on_a_grid_and_on_its_graph) {
  const Grid grid = Grid::with_offsets({40, 120}, {{-1, 0}, {-1, 1}, {-1, -1}});
  const Matrix value = (10 * testing::noise(grid.size(), 1, 2)).array().round() - 5;
  const Matrix ore = value.cwiseMax(0), waste = (-value).cwiseMax(0);
  const std::vector<double> zeros(3 * grid.size()), needs(3 * grid.size(), HUGE_VAL);
  const ParametricTerminals terminals{zeros.data(), waste.data(), ore.data()};
  const ParametricCut pits = parametric_cut(grid, terminals, {3, needs.data()}, {3, zeros.data()});
  std::vector<int> tails, heads;
  for (int i = 120; i < grid.size(); ++i) {
    for (int x = std::max(i % 120 - 1, 0); x < std::min(i % 120 + 2, 120); ++x) {
      tails.push_back(i);
      heads.push_back((i / 120 - 1) * 120 + x);
    }
  }
  const ArcList<double> graph{grid.size(), static_cast<int>(tails.size()), tails.data(),
                              heads.data(), needs.data()};
  CHECK(pits.breakpoints.size() > 20 &&
        parametric_cut(graph, terminals).thresholds == pits.thresholds);
  const GridCapacities<double> once{ore.data(), waste.data(), {3, needs.data()}, {3, zeros.data()}};
  const Cut<double> single = grid_cut(grid, once);
  for (int i = 0; i < grid.size(); ++i) CHECK(single.source_side[i] == (pits.thresholds[i] < 1));
}

namespace {

/// Whether these flows prove that all nodes join at 1. Only nodes with a base have a slope.
bool passes_audit(const std::vector<double>& bases, const std::vector<detail::FlowingEdge>& edges) {
  struct Terms {
    double base(int i) const { return bases[i]; }
    double slope(int i) const { return bases[i] != 0 ? 1 : 0; }
    const std::vector<double>& bases;
  };
  const Terms terms{bases};
  const auto each_edge = [&](const auto& visit) {
    for (const detail::FlowingEdge& edge : edges) visit(edge);
  };
  std::vector<double> thresholds(bases.size(), 1);
  return detail::Audit(terms, each_edge, thresholds, -detail::kInfinity, detail::kInfinity)
      .passes();
}

}  // namespace

TEST(the_audit_forgives_rounding_at_nodes_without_terms) {
  constexpr double kWall = detail::kInfinity;
  CHECK(passes_audit({99, -101, 0}, {{0, 1, kWall, 0, 100}, {0, 2, kWall, 0, 1e-13}}));
  CHECK(passes_audit({-0.9, -0.8, 0, -1.3},
                     {{0, 2, 0.1, 0.1, 0.1}, {1, 2, 0.2, 0.2, 0.2}, {2, 3, 0.3, 0.3, 0.3}}));
}

TEST(the_audit_refuses_flows_that_cannot_balance) {
  CHECK(!passes_audit({99, -101}, {{1, 0, detail::kInfinity, 0, 0}}));
  CHECK(!passes_audit({-0.9, 0, -1.1}, {{0, 1, 0.1, 0.1, 0.1}, {1, 2, 0.0999, 0.0999, 0.0999}}));
}
