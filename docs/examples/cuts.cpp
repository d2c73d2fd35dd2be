// Minimum cuts. It exits with 1 if an answer is not the one that its comment promises.
#include <Eigen/Core>
#include <graphopt/flow/grid_cut.hpp>
#include <graphopt/flow/max_flow.hpp>
#include <graphopt/flow/random_field.hpp>
#include <graphopt/flow/total_variation.hpp>

// Three units pass through node 1, and one goes straight from 0 to 2.
static bool cut_a_graph() {
  graphopt::FlowGraph<int> graph;
  const int inlet = graph.add_arc(0, 1, 5);
  graph.add_arc(1, 2, 3);
  graph.add_arc(0, 2, 1);
  return graph.solve(0, 2).flow == 4 && graph.flow(inlet) == 3;
}

// A row of three pixels between the terminals is cut at its weaker edge.
static bool cut_a_grid() {
  const std::vector<int> source{9, 0, 0}, sink{0, 0, 9}, edges{4, 2};
  const auto cut = graphopt::grid_cut<int>(graphopt::Grid({3}), {source, sink, {edges}});
  return cut.flow == 2 && cut.source_side[1] == 1;
}

// Each pair of a triangle wants to differ, and one cannot. The bound proves that.
static bool minimize_an_energy() {
  const std::vector<int> ends{0, 1, 1, 2, 0, 2};
  const Eigen::MatrixXd unary{{0, 1}, {2, 0}, {0, 3}}, pairwise{{5, 0}, {0, 5}};
  const auto best = graphopt::minimize_energy({{3, 3, ends}, 2, unary, pairwise});
  return best.energy == 5 && best.lower_bound == 5;
}

// Total variation makes two plateaus of a noisy step.
static bool denoise() {
  const std::vector<double> signal{0.1, -0.1, 1.1, 0.9}, weights(3, 0.3);
  const auto smooth = graphopt::total_variation(graphopt::Grid({4}), {weights}, {signal}).values;
  return smooth[0] == smooth[1] && smooth[1] < smooth[2] && smooth[2] == smooth[3];
}

int main() { return cut_a_graph() && cut_a_grid() && minimize_an_energy() && denoise() ? 0 : 1; }
