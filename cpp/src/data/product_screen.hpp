// The components of |S| > alpha for a whole path, from one pass over the pairs.
//
// The large pairs are all kept while they are few, for the sparse route. Otherwise only their
// heaviest spanning forest is, which has the same components.
#pragma once

#include "base/disjoint_sets.hpp"
#include "base/executor.hpp"
#include "base/sparse_columns.hpp"
#include "graphopt/statistics/learn_network.hpp"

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

class Linkage {
 public:
  Linkage(const Correlations& source, PairScreen screen)
      : source_(source), screen_(std::move(screen)) {}

  /// The largest magnitude off the diagonal, with the scales. Asking for it begins a path.
  double largest(Executor& executor);

  /// Largest first. They may join a few that are only within 0.1% of being joined. A threshold
  /// below all earlier ones may take another pass. Throws OutOfMemory as soon as one is beyond
  /// solving.
  std::vector<std::vector<int>> components_above(double threshold, Executor& executor);

  /// All those within the sparse route's share of this threshold, and perhaps more. Null if too
  /// many.
  const std::vector<SymmetricEntry>* pairs_near(double threshold) const;

 private:
  void screen(double floor, std::optional<double> deciding, Executor& executor);
  double level_of_sparse_graphs() const;

  const Correlations& source_;
  PairScreen screen_;
  std::optional<PairStore> store_;
  std::optional<double> largest_;
};

}  // namespace graphopt::detail
