// The example in the manual of version 0.1, which must keep working.
#include <graphopt/flow/grid_cut.hpp>
#include <graphopt/precision/graphical_lasso.hpp>
#include <graphopt/walk/random_walker.hpp>
#include <iostream>

// In a chain 0 - 1 - 2, the ends are independent given the middle.
static bool learn_a_network() {
  graphopt::Matrix cov(3, 3);
  cov << 1.0, 0.6, 0.3, 0.6, 1.0, 0.5, 0.3, 0.5, 1.0;
  const graphopt::PrecisionResult result = graphopt::graphical_lasso(cov, 0.2);
  std::cout << "precision, within " << result.gap << " of optimal:\n"
            << graphopt::Matrix(result.precision) << '\n';
  return result.converged && result.precision.coeff(0, 1) < 0 && result.precision.coeff(0, 2) == 0;
}

// A row of three pixels between the terminals is cut at its weaker edge.
static bool cut_a_grid() {
  const std::vector<int> source{9, 0, 0};
  const std::vector<int> sink{0, 0, 9};
  const std::vector<int> edges{4, 2};
  const auto cut =
      graphopt::grid_cut<int>(graphopt::Grid({3}), {source.data(), sink.data(), {edges.data()}});
  std::cout << "maximum flow: " << cut.flow << '\n';
  return cut.flow == 2 && cut.source_side[1] == 1;
}

// Each unlabelled pixel joins the seed on its own side of the step.
static bool spread_labels() {
  const std::vector<double> pixels{0.1, 0.2, 0.8, 0.9};
  const std::vector<int> seeds{1, 0, 0, 2};
  const graphopt::Walk walk =
      graphopt::random_walker({graphopt::Grid({1, 4}), pixels.data()}, seeds.data());
  std::cout << "probabilities:\n" << walk.probabilities << '\n';
  return walk.labels == std::vector<int>{1, 1, 2, 2};
}

int main() { return learn_a_network() && cut_a_grid() && spread_labels() ? 0 : 1; }
