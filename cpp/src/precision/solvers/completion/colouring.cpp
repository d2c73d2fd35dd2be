#include "precision/solvers/completion/colouring.hpp"

#include <numeric>

#include "base/check.hpp"

namespace graphopt::detail {

Colouring::Colouring(const SparseMatrix& graph, int most_implicit_degree)
    : order(graph.cols()), stored(static_cast<int>(graph.cols())) {
  const int size = stored, implicit = size;  // a colour beyond all others
  std::iota(order.begin(), order.end(), 0);
  const auto degree = [&](int j) { return graph.col(j).nonZeros() - 1; };
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return degree(a) > degree(b); });
  std::vector<int> colour(size, -1);
  for (auto j = order.rbegin(); j != order.rend() && degree(*j) <= most_implicit_degree; ++j) {
    bool is_free = degree(*j) > 0;
    for (SparseMatrix::InnerIterator entry(graph, *j); entry; ++entry)
      is_free &= colour[entry.index()] != implicit;
    if (!is_free) continue;
    colour[*j] = implicit;
    --stored;
  }
  std::vector<int> taken_for(size + 1, -1);
  for (const int j : order) {
    if (colour[j] == implicit) continue;
    for (const int i : reduced_neighbours(graph, j, [&](int k) { return colour[k] == implicit; }))
      taken_for[colour[i] + 1] = j;
    for (colour[j] = 0; taken_for[colour[j] + 1] == j;) ++colour[j];
  }
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return colour[a] < colour[b]; });
  for (int k = 0; k < size; ++k)
    if (k == 0 || colour[order[k]] != colour[order[k - 1]]) starts.push_back(k);
  starts.push_back(size);
}

}  // namespace graphopt::detail
