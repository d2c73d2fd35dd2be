// Solves a maximum-flow problem in a DIMACS file, and prints the solution's "s VALUE" line.
#include <graphopt/files/dimacs.hpp>
#include <iostream>

namespace {

template <class Capacity>
void solve(const graphopt::FlowProblem<Capacity>& problem) {
  const auto graph = problem.graph();
  const auto cut = graphopt::max_flow(graph, problem.terminals);
  std::cout << "c the minimum cut has " << graphopt::cut_arcs(graph, cut).size() << " arcs\n"
            << graphopt::format_dimacs_value(cut.flow);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: maxflow PROBLEM.max\n";
    return 2;
  }
  try {
    std::visit([](const auto& problem) { solve(problem); }, graphopt::read_dimacs(argv[1]));
  } catch (const std::exception& error) {
    std::cerr << "maxflow: " << error.what() << '\n';
    return 1;
  }
}
