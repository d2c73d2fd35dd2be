#include "flow/layouts/incidence.hpp"

#include <numeric>

namespace graphopt::detail {

Incidence::Incidence(int nodes, Index edges, const int* ends) : starts(nodes + 2) {
  for (Index k = 0; k < 2 * edges; ++k) starts[ends[k] + 2] += ends[k] != ends[k ^ 1] ? 1 : 0;
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  list.resize(starts.back());
  for (int k = 0; k < 2 * edges; ++k)
    if (ends[k] != ends[k ^ 1]) list[starts[ends[k] + 1]++] = {ends[k ^ 1], k};
}

}  // namespace graphopt::detail
