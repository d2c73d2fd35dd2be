#include "data/pair_store.hpp"

namespace graphopt::detail {

PairStore::PairStore(int size, double floor, std::optional<double> deciding)
    : size_(size), floor_(floor), deciding_(deciding), joined_(size) {}

void PairStore::add(const std::vector<SymmetricEntry>& pairs) {
  for (const SymmetricEntry& pair : pairs) {
    if (is_complete_ || !deciding_) {
      pairs_.push_back(pair);
    } else if (pair.value > *deciding_ && joined_.find(pair.row) != joined_.find(pair.col)) {
      joined_.join(pair.row, pair.col);
      pairs_.push_back(pair);
    }
  }
  if (is_complete_) review(1);
  if (!is_complete_ && length(pairs_) > 1000000 + 2 * Index{size_}) thin();
}

void PairStore::review(double share) {
  constexpr double kMostPerVariable = 100;
  // A table's first columns may be a tight cluster, so only a large count is projected.
  const auto count = static_cast<double>(pairs_.size());
  if (is_complete_ && count > 2.0 * size_ &&
      count > kMostPerVariable * size_ * std::min(3 * share, 1.0))
    thin();
}

/// Kruskal's algorithm.
void PairStore::thin() {
  is_complete_ = false;
  floor_ = deciding_.value_or(floor_);
  const auto is_below = [&](const SymmetricEntry& pair) { return !(pair.value > floor_); };
  pairs_.erase(std::remove_if(pairs_.begin(), pairs_.end(), is_below), pairs_.end());
  if (!deciding_)
    std::sort(pairs_.begin(), pairs_.end(),
              [](const auto& a, const auto& b) { return a.value > b.value; });
  joined_ = DisjointSets(size_);
  std::vector<SymmetricEntry> forest;
  for (const SymmetricEntry& pair : pairs_) {
    if (joined_.find(pair.row) == joined_.find(pair.col)) continue;
    joined_.join(pair.row, pair.col);
    forest.push_back(pair);
  }
  pairs_.swap(forest);
}

std::vector<std::vector<int>> PairStore::components_above(double threshold) const {
  DisjointSets sets(size_);
  for (const SymmetricEntry& pair : pairs_)
    if (pair.value > threshold) sets.join(pair.row, pair.col);
  return sets.sets();
}

}  // namespace graphopt::detail
