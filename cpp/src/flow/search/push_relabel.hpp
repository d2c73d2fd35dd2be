// Push-relabel in first-in, first-out order, with exact labels now and then (Goldberg and Tarjan,
// 1988).
//
// In a graph like a random one, paths are short but every step misses the cache. A queue tells
// which nodes come next, so their arcs can be fetched together, which a walk along a tree cannot.
#pragma once

#include <vector>

#include "base/executor.hpp"
#include "base/memory.hpp"

namespace graphopt::detail {

template <class Value>
struct ArcGraph;

template <class Graph>
inline constexpr bool kStoresArcs = false;
template <class Value>
inline constexpr bool kStoresArcs<ArcGraph<Value>> = true;

/// On a whole ArcGraph. A label is a lower bound on the distance to a deficit.
template <class Graph>
class PushRelabel {
 public:
  using Amount = typename Graph::Amount;
  using Total = typename Graph::Total;

  PushRelabel(const Graph& graph, int nodes, Executor& executor)
      : graph_(graph),
        size_(nodes),
        executor_(executor),
        starts_(nodes + 1),
        labels_(nodes),
        excess_(nodes),
        queue_(nodes + kAhead + 1, 0),
        next_(nodes + kAhead + 1, 0) {
    for (int i = 0; i <= nodes; ++i) starts_[i] = graph.arcs_begin(i);
  }

  Total& excess(int i) { return excess_[i]; }
  Total flow() const { return flow_; }

  /// Returns whether no excess can reach a deficit any more, after at most this many rounds.
  bool run(int rounds) {
    for (int round = 0; round < rounds; ++round) {
      executor_.report({"push-relabel", round, 0});
      int count = queue_by_distance();
      for (scanned_ = 0; count > 0 && scanned_ < starts_[size_];) count = discharge_queue(count);
      if (count == 0) return true;
    }
    return false;
  }

 private:
  static constexpr int kAhead = 16;  // places in a queue

  void prefetch(const int* waiting) const {
    __builtin_prefetch(&starts_[waiting[kAhead]]);
    graph_.prefetch(0, starts_[waiting[kAhead / 2]]);
  }

  /// Labels each node by its distance, and queues those with excess, the farthest first.
  int queue_by_distance() {
    int found = 0;
    for (int i = 0; i < size_; ++i) {
      labels_[i] = excess_[i] < 0 ? 0 : size_;
      next_[found] = i;
      found += excess_[i] < 0 ? 1 : 0;
    }
    for (int first = 0, label = 1; first < found; ++label) {
      executor_.poll();
      const int last = found;
      // Once the front is wide, it is quicker for the others to look for it (Beamer et al., 2012).
      const bool is_wide = last - first > std::max(size_ / 24, (size_ - found) / 4);
      found = is_wide ? join_front(label, found) : extend_front(label, first, found);
      first = last;
    }
    int count = 0;
    for (int k = found - 1; k >= 0; --k) {
      queue_[count] = next_[k];
      count += excess_[next_[k]] > 0 ? 1 : 0;
    }
    return count;
  }

  int extend_front(int label, int first, int found) {
    const Graph graph = graph_;
    int *const labels = labels_.data(), *const order = next_.data();
    for (const int last = found, unseen = size_; first < last; ++first) {
      prefetch(order + first);
      for (int arc = starts_[order[first]], end = starts_[order[first] + 1]; arc < end; ++arc) {
        const int j = graph.head(0, arc);
        const int is_new = static_cast<int>(graph.reverse_residual(arc, j) != 0) &
                           static_cast<int>(labels[j] == unseen);
        labels[j] += (label - unseen) & -is_new;
        order[found] = j;
        found += is_new;
      }
    }
    return found;
  }

  int join_front(int label, int found) {
    constexpr Index kGrain = 1 << 13;
    std::vector<int> counts((size_ + kGrain - 1) / kGrain);
    executor_.for_ranges(size_, kGrain, [&](Index begin, Index end, int /*thread*/) {
      int count = 0;
      for (auto i = static_cast<int>(begin); i < end; ++i) {
        if (labels_[i] != size_) continue;
        for (int arc = starts_[i], last = starts_[i + 1]; arc < last; ++arc) {
          if (open_label(graph_, i, arc) != label - 1) continue;
          queue_[begin + count++] = i;
          break;
        }
      }
      counts[begin / kGrain] = count;
    });
    for (Index piece = 0; piece < length(counts); ++piece) {
      for (int k = 0; k < counts[piece]; ++k)
        labels_[next_[found++] = queue_[piece * kGrain + k]] = label;
    }
    return found;
  }

  /// The head's label, or a huge one if the arc is full.
  int open_label(const Graph& graph, int i, int arc) const {
    return labels_[graph.head(i, arc)] |
           (-static_cast<int>(graph.residual(i, arc) == 0) & std::numeric_limits<int>::max());
  }

  /// Returns how many nodes it leaves in the queue.
  int discharge_queue(int count) {
    const Graph graph = graph_;
    int activated = 0;
    for (int k = 0; k < count; ++k) {
      if (k % 16384 == 0) executor_.poll();
      prefetch(&queue_[k]);
      __builtin_prefetch(&excess_[queue_[k + kAhead]]);
      prefetch_heads(graph, queue_[k + kAhead / 4]);
      discharge(graph, queue_[k], activated);
    }
    std::swap(queue_, next_);
    return activated;
  }

  void prefetch_heads(const Graph& graph, int i) const {
    constexpr int kUsualDegree = 8;
    if (starts_[i] + kUsualDegree > starts_[size_]) return;
    for (int k = 0; k < kUsualDegree; ++k)
      __builtin_prefetch(&labels_[graph.head(i, starts_[i] + k)]);
  }

  void discharge(const Graph& graph, int i, int& activated) {
    Total left = excess_[i];
    int label = labels_[i];
    while (left > 0 && label < size_) {
      int lowest = size_ - 1;
      for (int arc = starts_[i], last = starts_[i + 1]; arc < last && left > 0; ++arc) {
        const int other = open_label(graph, i, arc);
        if (other >= label) {
          lowest = std::min(lowest, other);
          continue;
        }
        const int j = graph.head(i, arc);
        const Total amount = std::min(left, static_cast<Total>(graph.residual(i, arc))),
                    before = excess_[j];
        graph.push(i, arc, j, static_cast<Amount>(amount));
        left -= amount;
        excess_[j] = before + amount;
        flow_ += std::clamp<Total>(-before, 0, amount);
        next_[activated] = j;
        activated += static_cast<int>(before <= 0) & static_cast<int>(before + amount > 0);
      }
      scanned_ += 1 + starts_[i + 1] - starts_[i];
      if (left > 0) label = lowest + 1;
    }
    labels_[i] = label;
    excess_[i] = left;
  }

  Graph graph_;
  int size_;
  Executor& executor_;
  Buffer<int> starts_, labels_;  // apart from the nodes, so that they stay in the cache
  Buffer<Total> excess_;
  Buffer<int> queue_, next_;
  Total flow_ = 0;
  Index scanned_ = 0;
};

}  // namespace graphopt::detail
