// How every working set grows.
#pragma once

#include <algorithm>
#include <vector>

#include "base/check.hpp"

namespace graphopt::detail {

/// The variables that ask to join a lasso.
template <class T>
class Violators {
 public:
  struct Entry {
    T urgency;
    int index;
  };

  void clear() { entries_.clear(); }
  void add(int index, T urgency) { entries_.push_back({urgency, index}); }
  const std::vector<Entry>& entries() const { return entries_; }

  /// Appends the most urgent, with coefficients of zero, and returns whether there were any.
  /// Correlated violators mostly leave once a few of them are in, so it takes only `extra` more
  /// than the set already holds.
  bool admit(int extra, std::vector<int>& indices, std::vector<T>& values) {
    const Index count = std::min(length(entries_), extra + length(indices));
    if (count < length(entries_))
      std::nth_element(entries_.begin(), entries_.begin() + count, entries_.end(),
                       [](const Entry& a, const Entry& b) {
                         return std::pair(b.urgency, a.index) < std::pair(a.urgency, b.index);
                       });
    for (Index k = 0; k < count; ++k) indices.push_back(entries_[k].index);
    values.resize(indices.size(), T(0));
    return count > 0;
  }

 private:
  std::vector<Entry> entries_;
};

}  // namespace graphopt::detail
