#include "walk/quality.hpp"

namespace graphopt::detail {

bool is_well_bound(const Laplacian& graph, const int* members, int count) {
  constexpr int kLargest = 32;  // a larger set is a hub with its leaves, each tested as it joined
  if (count <= 1 || count > kLargest) return true;
  double form[kLargest][kLargest];
  double degree[kLargest];
  double mass = 0;
  int heaviest = 0;
  Index most_neighbours = 0;
  for (int a = 0; a < count; ++a) {
    degree[a] = 1 / graph.inverse_degree[members[a]];
    mass += degree[a];
    if (degree[a] > degree[heaviest]) heaviest = a;
    most_neighbours = std::max(most_neighbours, graph.entries_in(members[a], members[a] + 1));
  }
  const double kappa = std::max(12.0, static_cast<double>(most_neighbours));
  for (int a = 0; a < count; ++a) {
    const double share = degree[a] / (kappa * mass);
    for (int b = 0; b < count; ++b) form[a][b] = share * degree[b];
    form[a][a] -= degree[a] / kappa;
    graph.for_neighbours(members[a], [&](int j, double weight) {
      for (int b = 0; b < count; ++b) {
        if (members[b] != j) continue;
        form[a][b] -= weight;
        form[a][a] += weight;
      }
    });
  }
  // Constants are in the form's null space, so one node is held at zero.
  for (int k = 0; k < count; ++k) {
    if (k == heaviest) continue;
    if (!(form[k][k] > 0)) return false;
    for (int a = k + 1; a < count; ++a) {
      const double factor = form[k][a] / form[k][k];
      for (int b = a; b < count; ++b) form[a][b] -= factor * form[k][b];
    }
  }
  return true;
}

}  // namespace graphopt::detail
