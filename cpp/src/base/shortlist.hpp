#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/check.hpp"

namespace graphopt::detail {

/// Keeps the indices of the largest magnitudes, and of any within `slack` of the least of those.
/// Without slack, the lower index wins a tie.
class Shortlist {
 public:
  explicit Shortlist(Index most, double slack = 0) : most_(most), limit_(2 * most), slack_(slack) {}

  /// Nothing up to this will be kept.
  double cut() const { return cut_; }

  void offer(int index, double value) {
    if (std::abs(value) <= cut_) return;
    entries_.emplace_back(-std::abs(value), index);
    if (length(entries_) == limit_) trim();
  }

  std::vector<int> indices() {
    if (length(entries_) > most_) trim();
    std::vector<int> found;
    found.reserve(entries_.size());
    for (const auto& entry : entries_) found.push_back(entry.second);
    return found;
  }

 private:
  void trim() {
    const auto least = entries_.begin() + most_ - 1;
    std::nth_element(entries_.begin(), least, entries_.end());
    cut_ = -least->first - slack_;
    const auto is_out = [&](const auto& entry) { return -entry.first <= cut_; };
    entries_.erase(std::remove_if(least + 1, entries_.end(), is_out), entries_.end());
    limit_ = 2 * length(entries_);
  }

  Index most_, limit_;
  double slack_, cut_ = 0;
  std::vector<std::pair<double, int>> entries_;
};

}  // namespace graphopt::detail
