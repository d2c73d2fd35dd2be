// The order in which a completion's sweeps take the variables.
#pragma once

#include <vector>

#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Each colour is a range of the order without an edge inside it. The last may be implicit, and
/// then no two variables of another colour share a neighbour in it either.
struct Colouring {
  /// Implicit variables have at most this many neighbours. With 0, there are none.
  Colouring(const SparseMatrix& graph, int most_implicit_degree);

  std::vector<int> order;
  std::vector<int> starts;  ///< of the colours, and then the size
  int stored;               ///< the variables before the implicit ones
};

/// The neighbours of j that are not implicit, with those of the ones that are, in increasing order.
template <class IsImplicit>
std::vector<int> reduced_neighbours(const SparseMatrix& graph, int j, IsImplicit is_implicit) {
  std::vector<int> found;
  for (SparseMatrix::InnerIterator entry(graph, j); entry; ++entry) {
    if (!is_implicit(entry.index())) {
      if (entry.index() != j) found.push_back(entry.index());
      continue;
    }
    for (SparseMatrix::InnerIterator far(graph, entry.index()); far; ++far)
      if (far.index() != j && far.index() != entry.index()) found.push_back(far.index());
  }
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

}  // namespace graphopt::detail
