// The large pairs of a wide table. They are all kept while they are few, for the sparse route.
// Otherwise only their maximum spanning forest is, which has the same components.
#pragma once

#include <optional>

#include "base/disjoint_sets.hpp"
#include "base/sparse_columns.hpp"

namespace graphopt::detail {

/// Pairs with upper bounds on their scaled correlations' magnitudes.
class PairStore {
 public:
  /// If only `deciding`, the one threshold of interest, is given, a forest need not be the
  /// heaviest.
  PairStore(int size, double floor, std::optional<double> deciding);

  void add(const std::vector<SymmetricEntry>& pairs);

  /// Gives up on keeping all pairs, if they would be too many once this share has grown to 1.
  void review(double share);
  void thin();

  bool is_complete() const { return is_complete_; }
  double floor() const { return floor_; }
  const std::vector<SymmetricEntry>& pairs() const { return pairs_; }
  std::vector<std::vector<int>> components_above(double threshold) const;

 private:
  int size_;
  double floor_;
  std::optional<double> deciding_;
  bool is_complete_ = true;
  std::vector<SymmetricEntry> pairs_;
  DisjointSets joined_;
};

}  // namespace graphopt::detail
