#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace graphopt::detail {

/// Union-find in which a set is named by its smallest member.
class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  int find(int item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }

  void join(int a, int b) {
    if (parent_[a] == parent_[b]) return;
    a = find(a);
    b = find(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

  void absorb(const DisjointSets& other) {
    for (int item = 0; item < size(); ++item) join(item, other.parent_[item]);
  }

  /// The sets, largest first, each in increasing order.
  std::vector<std::vector<int>> sets() {
    std::vector<std::vector<int>> result;
    std::vector<int> place(parent_.size());
    for (int item = 0; item < size(); ++item) {
      const int root = find(item);
      if (root == item) {
        place[item] = static_cast<int>(result.size());
        result.emplace_back();
      }
      result[place[root]].push_back(item);
    }
    std::stable_sort(result.begin(), result.end(),
                     [](const auto& a, const auto& b) { return a.size() > b.size(); });
    return result;
  }

 private:
  int size() const { return static_cast<int>(parent_.size()); }
  std::vector<int> parent_;
};

}  // namespace graphopt::detail
