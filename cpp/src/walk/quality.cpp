#include "walk/quality.hpp"

namespace graphopt::detail {

bool Quality::passes(const int* members, int count, int hub) const {
  if (count > kLargest) return false;
  double degree[kLargest];
  double mass = 0;
  int held = hub < 0 ? 0 : -1;  // the member whose value is zero
  Index most_neighbours = 0;
  for (int a = 0; a < count; ++a) {
    degree[a] = 1 / graph_.inverse_degree[members[a]];
    mass += degree[a];
    if (hub < 0 ? degree[a] > degree[held] : members[a] == hub) held = a;
    most_neighbours = std::max(most_neighbours, graph_.entries_in(members[a], members[a] + 1));
  }
  // A node of many neighbours has no strong one, so it is allowed more.
  const double kappa =
      looseness_ * static_cast<double>(std::clamp<Index>(most_neighbours, kLeastKappa, 40));

  // Constants are in the form's null space, so one node is held at zero, and its row is not needed.
  double form[kLargest][kLargest];
  double weights[kLargest][kLargest];
  for (int a = 0; a < count; ++a) {
    if (a == held) continue;
    const double share = hub < 0 ? degree[a] / (kappa * mass) : 0;
    double inside = hub < 0 ? 0 : graph_.weight_between(members[a], hub);
    for (int b = 0; b < count; ++b) {
      const bool known = b < a && b != held;
      weights[a][b] = b == a || members[b] == hub ? 0
                      : known                     ? weights[b][a]
                                                  : graph_.weight_between(members[a], members[b]);
      form[a][b] = share * degree[b] - weights[a][b];
      inside += weights[a][b];
    }
    form[a][a] += inside - degree[a] / kappa;
  }
  for (int k = 0; k < count; ++k) {
    if (k == held) continue;
    if (!(form[k][k] > 0)) return false;
    for (int a = k + 1; a < count; ++a) {
      if (a == held) continue;
      const double factor = form[k][a] / form[k][k];
      for (int b = a; b < count; ++b) form[a][b] -= factor * form[k][b];
    }
  }
  return true;
}

}  // namespace graphopt::detail
