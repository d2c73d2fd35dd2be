// A graph whose nodes may also be tied to ground: (Lx)_i = ground_i x_i + sum of w_ij (x_i - x_j).
//
// The diagonal is never an input, and nothing is ever found by subtracting from it. That is what
// keeps a cluster right when it hangs on by a weight of 1e-10 of those inside it.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "base/executor.hpp"
#include "base/memory.hpp"

namespace graphopt::detail {

/// Collects one row's weights. Use either add_distinct() or add_all() on a row, not both.
class RowSum {
 public:
  explicit RowSum(int size) : size_(size) {}

  void add_distinct(int node, double weight) {
    make_room(1);
    nodes_[count_] = node;
    weights_[count_++] = weight;
  }

  /// Calls list(add), which calls add(node, weight) up to `most` times. The weights that go to one
  /// node are summed. It has no branches, since whether a node is new cannot be predicted.
  template <class List>
  void add_all(Index most, const List& list) {
    make_room(most);
    double* sums = dense_sums();
    int* next = nodes_.data() + count_;
    list([&](int node, double weight) {
      *next = node;
      next += std::signbit(sums[node]) ? 1 : 0;
      sums[node] += weight;
    });
    count_ = next - nodes_.data();
  }

  /// Keeps a node out of the row, until take_hidden() returns its sum. It may be one past the last.
  void hide(int node) { dense_sums()[node] = 0; }
  double take_hidden(int node) { return std::exchange(sums_[node], kUnlisted); }

  /// Ends the row, and returns its length.
  int close() {
    for (Index k = 0; sums_.size() > 0 && k < count_; ++k) weights_[k] = take_hidden(nodes_[k]);
    return static_cast<int>(std::exchange(count_, 0));
  }
  int node(int k) const { return nodes_[k]; }
  double weight(int k) const { return weights_[k]; }

 private:
  static constexpr double kUnlisted = -0.0;

  void make_room(Index more) {
    if (count_ + more <= length(nodes_)) return;
    nodes_.resize(2 * (count_ + more));
    weights_.resize(nodes_.size());
  }

  double* dense_sums() {
    if (sums_.size() == 0) sums_ = Buffer<double>(size_ + 1, kUnlisted);
    return sums_.data();
  }

  int size_;
  Index count_ = 0;
  std::vector<int> nodes_;
  std::vector<double> weights_;
  Buffer<double> sums_;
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
    borders.resize(starts.size() - 1);
    entries = executor.sum_ranges(count, chunk, [&](Index begin, Index end, int /*thread*/) {
      RowSum row(count);
      auto next = static_cast<int>(starts[begin / chunk]);
      for (auto i = static_cast<int>(begin); i < end; ++i) {
        if (i % 65536 == 0) executor.poll();
        ground[i] = fill(i, row);
        next = store_row(i, row, begin, end, next);
        if (rows[i].foreign < rows[i].later) borders[begin / chunk].push_back(i);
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

  double weight_between(int i, int j) const {
    const Row& row = rows[i];
    // Only part of the row can hold j.
    for (int k = j < i ? row.begin : row.foreign, end = j < i ? row.later : row.end; k < end; ++k) {
      if (neighbours[k] == j) return weights[k];
    }
    return 0;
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

  /// Lowers node i's weights to at most `ceiling`, and returns how many it changed. The caller does
  /// the same at their other ends.
  int limit_weights(int i, double ceiling) {
    int changed = 0;
    double degree = ground[i];
    for (int k = rows[i].begin; k < rows[i].end; ++k) {
      changed += weights[k] > ceiling ? 1 : 0;
      degree += weights[k] = std::min(weights[k], ceiling);
    }
    inverse_degree[i] = 1 / degree;
    return changed;
  }

  /// For a search that knows which nodes it will visit later, and soon.
  void prefetch(int later, int soon) const {
    __builtin_prefetch(&rows[later]);
    __builtin_prefetch(neighbours.data() + rows[soon].begin);
    __builtin_prefetch(weights.data() + rows[soon].begin);
    __builtin_prefetch(weights.data() + rows[soon].end);
  }

  /// How far rounding may have moved any weight, ground or right-hand side, relative to itself.
  double weight_error = 0;
  int size = 0;
  Index chunk = 1;
  Index entries = 0;
  std::vector<std::vector<int>> borders;  ///< each chunk's nodes with neighbours in others
  Buffer<Row> rows;
  Buffer<int> neighbours;
  Buffer<double> weights;
  Buffer<double> ground;
  Buffer<double> inverse_degree;

 private:
  int store_row(int i, RowSum& row, Index chunk_begin, Index chunk_end, int begin) {
    const int count = row.close();
    const auto is_foreign = [&](int j) {
      return static_cast<std::size_t>(j - chunk_begin) >=
             static_cast<std::size_t>(chunk_end - chunk_begin);
    };
    Row place{begin, begin, begin + count, begin + count};
    double degree = ground[i];
    for (int n = 0; n < count; ++n) {
      const int j = row.node(n);
      degree += row.weight(n);
      if (is_foreign(j)) continue;
      // Both free ends get the entry, and one keeps it, which spares a branch.
      neighbours[place.foreign] = neighbours[place.later - 1] = j;
      weights[place.foreign] = weights[place.later - 1] = row.weight(n);
      const int earlier = j < i ? 1 : 0;
      place.foreign += earlier;
      place.later += earlier - 1;
    }
    for (int n = 0, k = place.foreign; k < place.later; ++n) {
      neighbours[k] = row.node(n);
      weights[k] = row.weight(n);
      k += is_foreign(row.node(n)) ? 1 : 0;
    }
    rows[i] = place;
    inverse_degree[i] = 1 / degree;
    return place.end;
  }
};

}  // namespace graphopt::detail
