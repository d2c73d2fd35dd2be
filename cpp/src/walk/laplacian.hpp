// A graph whose nodes may also be tied to ground: (Lx)_i = ground_i x_i + sum of w_ij (x_i - x_j).
//
// The diagonal is never an input, and nothing is ever found by subtracting from it. That is what
// keeps a cluster right when it hangs on by a weight of 1e-10 of those inside it.
#pragma once

#include <utility>
#include <vector>

#include "base/executor.hpp"
#include "base/memory.hpp"

namespace graphopt::detail {

/// Collects one row's weights, adding up those that go to the same node.
class RowSum {
 public:
  explicit RowSum(int size) : size_(size) {}

  void add(int node, double weight) {
    if (slot_of_.size() == 0) slot_of_ = Buffer<int>(size_, -1);
    int& slot = slot_of_[node];
    if (slot >= 0 && slot < count_ && links_[slot].first == node) {
      links_[slot].second += weight;
    } else {
      slot = count_;
      add_distinct(node, weight);
    }
  }

  void add_distinct(int node, double weight) {
    if (count_ == length(links_)) links_.resize(2 * count_ + 16);
    links_[count_++] = {node, weight};
  }

  void clear() { count_ = 0; }
  const std::pair<int, double>* begin() const { return links_.data(); }
  const std::pair<int, double>* end() const { return links_.data() + count_; }

 private:
  int size_;
  int count_ = 0;
  Buffer<int> slot_of_;
  std::vector<std::pair<int, double>> links_;
};

/// The nodes are divided into one chunk a thread, within which Gauss-Seidel runs in order. So a row
/// lists earlier nodes of its chunk, then nodes of other chunks, then later nodes of its chunk.
struct Laplacian {
  struct Row {
    int begin;
    int foreign;
    int later;
    int end;
  };

  Laplacian() = default;

  /// fill(i, row) adds node i's weights to a RowSum and returns its ground. room(begin, end) bounds
  /// how many weights those nodes have; room that goes unused is never touched.
  template <class Room, class Fill>
  Laplacian(int count, Executor& executor, const Room& room, const Fill& fill)
      : size(count), rows(count), ground(count), inverse_degree(count) {
    constexpr int kLeastChunk = 2048;
    const int chunks = std::clamp(count / kLeastChunk, 1, executor.threads());
    chunk = std::max((Index{count} + chunks - 1) / chunks, Index{1});
    std::vector<Index> starts{0};
    for (Index begin = 0; begin < count; begin += chunk) {
      starts.push_back(starts.back() + room(begin, std::min<Index>(begin + chunk, count)));
    }
    neighbours = Buffer<int>(checked_int(starts.back(), "edges"));
    weights = Buffer<double>(starts.back());
    entries = executor.sum_ranges(count, chunk, [&](Index begin, Index end, int /*thread*/) {
      RowSum row(count);
      auto next = static_cast<int>(starts[begin / chunk]);
      for (auto i = static_cast<int>(begin); i < end; ++i) {
        if (i % 65536 == 0) executor.poll();
        row.clear();
        ground[i] = fill(i, row);
        next = store_row(i, row, begin, end, next);
      }
      return next - starts[begin / chunk];
    });
  }

  /// What a pass over the graph costs.
  double work() const { return static_cast<double>(entries + size); }

  Index entries_in(Index begin, Index end) const {
    Index total = 0;
    for (Index i = begin; i < end; ++i) total += rows[i].end - rows[i].begin;
    return total;
  }

  template <class Visit>
  void for_neighbours(Index i, const Visit& visit) const {
    for (int k = rows[i].begin, end = rows[i].end; k < end; ++k) visit(neighbours[k], weights[k]);
  }

  /// The sum of w x_j over the entries [begin, end).
  template <class Value>
  Value weighted_sum(int begin, int end, const Value* x) const {
    Value sum{};
    for (int k = begin; k < end; ++k) sum += x[neighbours[k]] * weights[k];
    return sum;
  }

  /// (Lx)_i
  template <class Value>
  Value outflow(Index i, const Value* x) const {
    const Value own = x[i];
    Value sum = own * ground[i];
    for_neighbours(i, [&](int j, double weight) { sum += (own - x[j]) * weight; });
    return sum;
  }

  int size = 0;
  Index chunk = 1;
  Index entries = 0;
  Buffer<Row> rows;
  Buffer<int> neighbours;
  Buffer<double> weights;
  Buffer<double> ground;
  Buffer<double> inverse_degree;

 private:
  int store_row(int i, const RowSum& row, Index chunk_begin, Index chunk_end, int begin) {
    const auto end = static_cast<int>(begin + (row.end() - row.begin()));
    Row place{begin, begin, end, end};
    double degree = ground[i];
    for (const auto& [j, weight] : row) {
      degree += weight;
      if (j < chunk_begin || j >= chunk_end) continue;
      const int k = j < i ? place.foreign++ : --place.later;
      neighbours[k] = j;
      weights[k] = weight;
    }
    int k = place.foreign;
    for (const auto* link = row.begin(); k < place.later; ++link) {
      if (link->first >= chunk_begin && link->first < chunk_end) continue;
      neighbours[k] = link->first;
      weights[k++] = link->second;
    }
    rows[i] = place;
    inverse_degree[i] = 1 / degree;
    return end;
  }
};

}  // namespace graphopt::detail
