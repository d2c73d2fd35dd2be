// Finds the parameter at which each node joins the source's side, by divide and conquer (Hochbaum,
// 2001).
//
// Node i has the excess bases[i] + t slopes[i], and no slope is negative. A part of the graph is
// cut at the t where its excesses add up to nothing. If none is then left over, all its nodes join
// at that t. Otherwise the source's side joins earlier and the rest later, and the full arcs
// between them stay full, so each connected set of either goes on alone, from the flow that it has.
#pragma once

#include <deque>
#include <numeric>

#include "flow/parametric/resumed_pseudoflow.hpp"

namespace graphopt::detail {

/// Nodes that join together. They have consecutive places in NestedCuts::order().
struct Piece {
  int begin, end;
  double threshold;  ///< -infinity or +infinity if that is outside the bounds
};

/// The Graph is as for Pseudoflow, and outflow(i) gives the flow that it has been told of.
template <class Graph>
class NestedCuts {
 public:
  NestedCuts(const Graph& graph, int nodes, const double* bases, const double* slopes,
             bool is_eager, Executor& executor)
      : graph_(graph),
        bases_(bases),
        slopes_(slopes),
        is_eager_(is_eager),
        executor_(executor),
        order_(nodes) {
    workers_.emplace_back(graph, nodes, executor);
    std::iota(order_.begin(), order_.end(), 0);
    for (int i = 0; i < nodes; ++i) search().excess(i) = bases[i];
  }

  ResumedPseudoflow<Graph>& search() { return workers_.front().search; }
  double slope(int i) const { return slopes_[i]; }
  const std::vector<int>& order() const { return order_; }

  /// Only the first `count` of the nodes in `order` take part. The pieces come in no set order.
  std::vector<Piece> run(std::vector<int> order, int count, double lower, double upper) {
    order_ = std::move(order);
    return run(count, lower, upper);
  }

  std::vector<Piece> run(int count, double lower, double upper) {
    bounds_ = {lower, upper};
    std::vector<Part> parts;
    if (count > 0) parts.push_back({0, count, lower, upper});
    const Index threads = count < kLeastShared ? 1 : std::min(executor_.threads(), kMostThreads);
    while (length(workers_) < threads) workers_.emplace_back(workers_.front(), executor_);
    const int small = std::max<int>(count / (kTasksAThread * threads), threads > 1 ? 0 : count);
    while (!parts.empty()) {
      std::sort(parts.begin(), parts.end(),
                [](const Part& a, const Part& b) { return a.size() > b.size(); });
      Index left = 0;
      for (const Part& part : parts) left += part.size();
      executor_.report({"nodes", count - left, count});
      std::atomic<Index> next{0};
      executor_.for_each(std::min(threads, length(parts)), [&](Index item, int /*thread*/) {
        for (Index k = 0; (k = next++) < length(parts);) work_on(parts[k], small, workers_[item]);
      });
      parts.clear();
      for (Worker& worker : workers_) {
        parts.insert(parts.end(), worker.parts.begin(), worker.parts.end());
        worker.parts.clear();
      }
    }
    executor_.report({"nodes", count, count});
    std::vector<Piece> pieces = std::move(workers_.front().pieces);
    for (Index k = 1; k < threads; ++k)
      pieces.insert(pieces.end(), workers_[k].pieces.begin(), workers_[k].pieces.end());
    return pieces;
  }

 private:
  static constexpr int kLeastShared = 4096;  // nodes
  static constexpr int kMostThreads = 8;     // each takes 16 bytes a node
  static constexpr int kTasksAThread = 16;   // more share the work better, with more waits

  struct Part {
    int begin, end;
    double lower, upper;  // its thresholds lie between
    double at = 0;        // the t that its excesses are for
    double farthest = 0;  // the largest magnitude that `at` has had

    int size() const { return end - begin; }
  };

  struct Worker {
    Worker(const Graph& graph, int nodes, Executor& executor)
        : alone(executor.serial()), search(graph, nodes, alone), places(nodes, -1) {}
    Worker(const Worker& first, Executor& executor)
        : alone(executor.serial()), search(first.search, alone), places(first.places.size(), -1) {}

    Executor alone;
    ResumedPseudoflow<Graph> search;
    Buffer<int> places;  // of each node in the part at hand; -1 for all others
    std::vector<int> moved, sets;
    std::vector<Part> parts;
    std::vector<Piece> pieces;
    Index unpolled = 0;
  };

  NodeList nodes_of(const Part& part) { return {order_.data() + part.begin, part.size()}; }

  /// Divides a large part once, and a small one to the end.
  void work_on(const Part& part, int small, Worker& worker) {
    const std::size_t others = worker.parts.size();
    divide(part, worker);
    while (part.size() <= small && worker.parts.size() > others) {
      const Part next = worker.parts.back();
      worker.parts.pop_back();
      divide(next, worker);
    }
  }

  void finish(const Part& part, double threshold, Worker& worker) const {
    worker.pieces.push_back(
        {part.begin, part.end, threshold < bounds_.second ? threshold : kInfinity});
  }

  void divide(Part part, Worker& worker) {
    constexpr Index kNodesBetweenPolls = 1 << 14;
    worker.unpolled += part.size();
    if (worker.unpolled > kNodesBetweenPolls) {
      worker.unpolled = 0;
      executor_.poll();
    }
    const std::optional<double> t = move_to_balance(part, worker);
    const bool is_left = worker.search.resume(nodes_of(part), is_eager_);
    const int middle = part.begin + (is_left ? put_source_side_first(part, worker) : 0);
    Part earlier = part, later = part;
    earlier.end = later.begin = middle;
    earlier.upper = t ? std::clamp(part.at, part.lower, part.upper) : part.lower;
    later.lower = t ? earlier.upper : part.upper;
    if (earlier.size() > 0) {
      if (earlier.upper == bounds_.first) {
        finish(earlier, -kInfinity, worker);
      } else if (earlier.upper == part.lower || later.size() == 0) {
        finish(earlier, earlier.upper, worker);
      } else {
        queue_connected_sets(earlier, worker);
      }
    }
    if (later.size() == 0) return;
    if (later.lower == part.upper || earlier.size() == 0)
      return finish(later, t.value_or(part.upper), worker);
    queue_connected_sets(later, worker);
  }

  /// Returns that t, within the part's bounds, or nothing if t changes no excess.
  std::optional<double> move_to_balance(Part& part, Worker& worker) {
    constexpr double kRounding = 4 * std::numeric_limits<double>::epsilon();
    constexpr double kRoundingAtBound = 1e-13;  // where a tie must not pass for a gain
    constexpr double kMostLoss = 1e4;           // a factor in precision
    const NodeList nodes = nodes_of(part);
    double excess = 0, slope = 0, size = 0, base = 0;
    for (const int i : nodes) {
      excess += worker.search.excess(i);
      size += std::abs(worker.search.excess(i));
      slope += slopes_[i];
      base += std::abs(bases_[i]);
    }
    if (slope == 0) return {};
    const double step = std::max(-excess / slope, part.lower - part.at);
    const double t = std::clamp(part.at - excess / slope, part.lower, part.upper);
    if (part.farthest > kMostLoss * (std::abs(t) + base / slope)) {
      // The way here led past values so large that they have rounded the excesses.
      worker.search.forget_trees(nodes);
      for (const int i : nodes) worker.search.excess(i) = bases_[i] - graph_.outflow(i);
      part.at = part.farthest = 0;
      return move_to_balance(part, worker);
    }
    // It stops just short, so that rounding leaves no excess to search the whole part in vain.
    const double scale = std::abs(step) + std::abs(t) + size / slope;
    const double margin = kRoundingAtBound * (scale + base / slope);
    const double wanted = step - (t - bounds_.first <= margin ? margin : kRounding * scale);
    const double taken = std::min(wanted, part.upper - part.at);
    for (const int i : nodes) worker.search.excess(i) += taken * slopes_[i];
    part.at = taken < wanted ? part.upper : part.at + taken;
    part.farthest = std::max(part.farthest, std::abs(part.at));
    return t;
  }

  /// That is the set which excess can reach. Returns its size. Each side keeps its order.
  int put_source_side_first(const Part& part, Worker& worker) {
    constexpr int kUnreached = 0, kReached = 1;
    const NodeList nodes = nodes_of(part);
    std::vector<int>& reached = worker.moved;
    reached.clear();
    for (const int i : nodes) {
      worker.places[i] = worker.search.excess(i) > 0 ? kReached : kUnreached;
      if (worker.places[i] == kReached) reached.push_back(i);
    }
    for (Index k = 0; k < length(reached); ++k) {
      worker.search.for_open_arcs(reached[k], 0, [&](int j) {
        if (worker.places[j] != kUnreached) return;
        worker.places[j] = kReached;
        reached.push_back(j);
      });
    }
    for (const int i : nodes) {
      const int parent = worker.search.parent(i);
      if (parent != kNoNode && worker.places[parent] != worker.places[i]) worker.search.detach(i);
    }
    std::vector<int>& rest = worker.moved;
    rest.clear();
    int count = 0;
    for (const int i : nodes) {
      if (std::exchange(worker.places[i], -1) == kReached) {
        nodes.nodes[count++] = i;
      } else {
        rest.push_back(i);
      }
    }
    std::copy(rest.begin(), rest.end(), nodes.begin() + count);
    return count;
  }

  void queue_connected_sets(Part part, Worker& worker) {
    if (part.size() == 1) return worker.parts.push_back(part);
    const NodeList nodes = nodes_of(part);
    std::vector<int>& sets = worker.sets;  // each points to an earlier place in its set
    sets.resize(nodes.count);
    const auto find = [&](int k) {
      while (sets[k] != k) k = sets[k] = sets[sets[k]];
      return k;
    };
    for (int k = 0; k < nodes.count; ++k) worker.places[nodes[k]] = sets[k] = k;
    int count = nodes.count;
    for (int k = 0; k < nodes.count && count > 1; ++k) {
      const int i = nodes[k];
      int own = find(k);
      for (int arc = graph_.arcs_begin(i), last = graph_.arcs_end(i); arc < last; ++arc) {
        const int place = worker.places[graph_.head(i, arc)];
        if (place < 0 || sets[place] == own) continue;
        const int other = find(place);
        count -= other != own ? 1 : 0;
        sets[std::max(own, other)] = std::min(own, other);
        own = std::min(own, other);
      }
    }
    for (const int i : nodes) worker.places[i] = -1;
    if (count == 1) return worker.parts.push_back(part);

    const std::size_t first = worker.parts.size();
    for (int k = 0; k < nodes.count; ++k) {  // now the set's place in the list of parts
      if (sets[k] == k)
        worker.parts.push_back({0, 0, part.lower, part.upper, part.at, part.farthest});
      sets[k] = sets[k] == k ? static_cast<int>(worker.parts.size()) - 1 : sets[sets[k]];
      ++worker.parts[sets[k]].end;
    }
    for (std::size_t set = first; set < worker.parts.size(); ++set) {
      Part& own = worker.parts[set];
      own.end = own.begin = std::exchange(part.begin, part.begin + own.end);
    }
    worker.moved.assign(nodes.begin(), nodes.end());
    for (int k = 0; k < nodes.count; ++k) order_[worker.parts[sets[k]].end++] = worker.moved[k];
  }

  Graph graph_;
  const double *bases_, *slopes_;
  bool is_eager_;
  Executor& executor_;
  std::pair<double, double> bounds_;
  std::vector<int> order_;
  std::deque<Worker> workers_;
};

}  // namespace graphopt::detail
