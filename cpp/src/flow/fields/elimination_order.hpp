// An order in which to eliminate a field's nodes, and the tables that it makes.
#pragma once

#include <optional>

#include "flow/fields/field.hpp"

namespace graphopt::detail {

struct EliminationOrder {
  /// The cheapest of a few, unless it takes more work than this, or too much memory.
  static std::optional<EliminationOrder> within(const Field& field, const Incidence& incidence,
                                                double most_work, Executor& executor);

  std::vector<int> nodes;      ///< in order
  std::vector<int> positions;  ///< of each node in that
  std::vector<int> sizes;      ///< by position: how many labels are allowed

  /// By position: the later positions on which a node's best label depends, in increasing order.
  std::vector<int> scopes;
  std::vector<Index> scope_starts{0};

  double work = 0;  ///< about the number of table entries that are visited
};

}  // namespace graphopt::detail
