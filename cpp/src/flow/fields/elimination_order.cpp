#include "flow/fields/elimination_order.hpp"

#include <numeric>
#include <queue>
#include <random>

#include "base/memory.hpp"

namespace graphopt::detail {
namespace {

std::vector<int> allowed_counts(const Field& field) {
  std::vector<int> sizes(field.nodes());
  for (int i = 0; i < field.nodes(); ++i)
    sizes[i] = field.labels() -
               static_cast<int>(std::count(field.unary(i), field.unary(i + 1), kInfinity));
  return sizes;
}

/// Empty past `most_work`, or if its tables would not fit.
std::optional<EliminationOrder> follow(std::vector<int> nodes, const std::vector<int>& sizes,
                                       const Incidence& incidence, double most_work) {
  constexpr double kMostBytes = 0x1p31;
  const auto count = static_cast<int>(nodes.size());
  EliminationOrder order{std::move(nodes), std::vector<int>(count), std::vector<int>(count), {}};
  for (int p = 0; p < count; ++p) {
    order.positions[order.nodes[p]] = p;
    order.sizes[p] = sizes[order.nodes[p]];
  }
  std::vector<int> first_child(count, -1), next_child(count), seen(count, -1), scope;
  std::vector<double> entries(count, 1);
  double bytes = 0, most_bytes = 0;
  for (int p = 0; p < count; ++p) {
    scope.clear();
    const auto add = [&](int q) {
      if (q <= p || std::exchange(seen[q], p) == p) return;
      scope.push_back(q);
      entries[p] *= order.sizes[q];
    };
    for (const Incidence::End end : incidence.of(order.nodes[p])) add(order.positions[end.other]);
    double children = 0, freed = 0;
    for (int child = first_child[p]; child >= 0; child = next_child[child], ++children) {
      for (Index k = order.scope_starts[child]; k < order.scope_starts[child + 1]; ++k)
        add(order.scopes[k]);
      freed += sizeof(double) * entries[child];
    }
    order.work += entries[p] * order.sizes[p] * std::max(1.0, children / 2);
    bytes += (sizeof(double) + 1) * entries[p];
    most_bytes = std::max(most_bytes, bytes);
    bytes -= freed;
    if (order.work > most_work || most_bytes > kMostBytes) return {};
    std::sort(scope.begin(), scope.end());
    if (!scope.empty()) next_child[p] = std::exchange(first_child[scope[0]], p);
    order.scopes.insert(order.scopes.end(), scope.begin(), scope.end());
    order.scope_starts.push_back(length(order.scopes));
  }
  if (!has_memory(most_bytes)) return {};
  return order;
}

/// Toward a far end of the graph. This is the best for a tree, and sweeps a strip lengthwise.
std::vector<int> reverse_breadth_first(const Incidence& incidence, int count) {
  std::vector<int> order;
  std::vector<std::uint8_t> rounds(count);
  const auto search = [&](int root, std::uint8_t round) {
    rounds[root] = round;
    order.push_back(root);
    for (Index k = length(order) - 1; k < length(order); ++k)
      for (const Incidence::End end : incidence.of(order[k]))
        if (std::exchange(rounds[end.other], round) != round) order.push_back(end.other);
  };
  for (int i = 0; i < count; ++i) {
    if (rounds[i] != 0) continue;
    const Index begin = length(order);
    search(i, 1);
    const int farthest = order.back();
    order.resize(begin);
    search(farthest, 2);
  }
  std::reverse(order.begin(), order.end());
  return order;
}

/// Takes next the node that joins the fewest pairs of its neighbours anew, or that makes the
/// smallest table.
class GreedyOrder {
 public:
  GreedyOrder(const Incidence& incidence, const std::vector<int>& sizes, bool counts_fill,
              double most_work, std::uint64_t seed)
      : sizes_(sizes),
        counts_fill_(counts_fill),
        most_work_(most_work),
        random_(seed),
        neighbours_(sizes.size()),
        degrees_(sizes.size()),
        scores_(sizes.size()) {
    for (int i = 0; i < length(sizes); ++i) {
      std::vector<int>& own = neighbours_[i];
      for (const Incidence::End end : incidence.of(i)) own.push_back(end.other);
      std::sort(own.begin(), own.end());
      own.erase(std::unique(own.begin(), own.end()), own.end());
      degrees_[i] = static_cast<int>(own.size());
    }
    for (int i = 0; i < length(sizes); ++i) rescore(i);
  }

  /// It lacks nodes if it ran past the most work.
  std::vector<int> run(Executor& executor) {
    std::vector<int> order;
    for (double work = 0; !queue_.empty();) {
      const auto [score, i] = queue_.top();
      queue_.pop();
      if (score != scores_[i]) continue;
      if (order.size() % 256 == 0) executor.poll();
      work += entries(i);
      if (work > most_work_) break;
      order.push_back(i);
      eliminate(i);
    }
    return order;
  }

 private:
  static constexpr int kWidest = 48;
  static constexpr double kGone = -1;

  double entries(int i) {
    std::vector<int>& own = neighbours_[i];
    own.erase(std::remove_if(own.begin(), own.end(), [&](int j) { return scores_[j] == kGone; }),
              own.end());
    return std::accumulate(own.begin(), own.end(), 1.0 * sizes_[i],
                           [&](double product, int j) { return product * sizes_[j]; });
  }

  bool are_joined(int i, int j) const {
    return std::binary_search(neighbours_[i].begin(), neighbours_[i].end(), j);
  }

  void rescore(int i) {
    const double table = degrees_[i] > kWidest ? kInfinity : entries(i);
    scores_[i] = kInfinity;
    if (table > most_work_) return;
    double fill = 0;
    const std::vector<int>& own = neighbours_[i];
    for (Index a = 0; counts_fill_ && a < length(own); ++a)
      for (Index b = 0; b < a; ++b) fill += are_joined(own[a], own[b]) ? 0 : 1;
    const double noise = static_cast<double>(random_() >> 11) * 0x1p-53;
    scores_[i] = counts_fill_ ? fill * (1 + noise / 4) + noise / 2 : table;
    queue_.emplace(scores_[i], i);
  }

  void eliminate(int i) {
    scores_[i] = kGone;
    std::vector<int> touched = neighbours_[i];
    for (const int a : neighbours_[i]) {
      --degrees_[a];
      for (const int b : neighbours_[i]) {
        if (a == b || are_joined(a, b)) continue;
        std::vector<int>& own = neighbours_[a];
        own.insert(std::lower_bound(own.begin(), own.end(), b), b);
        ++degrees_[a];
        if (counts_fill_ && a < b)
          std::set_intersection(own.begin(), own.end(), neighbours_[b].begin(),
                                neighbours_[b].end(), std::back_inserter(touched));
      }
    }
    std::sort(touched.begin(), touched.end());
    touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
    for (const int j : touched)
      if (scores_[j] != kGone) rescore(j);
  }

  using Entry = std::pair<double, int>;
  const std::vector<int>& sizes_;
  bool counts_fill_;
  double most_work_;
  std::mt19937_64 random_;
  std::vector<std::vector<int>> neighbours_;  // sorted, and with some that are gone
  std::vector<int> degrees_;
  std::vector<double> scores_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace

std::optional<EliminationOrder> EliminationOrder::within(const Field& field,
                                                         const Incidence& incidence,
                                                         double most_work, Executor& executor) {
  constexpr int kMostForFill = 5000, kMostTries = 16;
  constexpr double kWorkOfATry = 3000;  // a node
  constexpr double kNearMiss = 100;     // so much can the luck of a greedy order change its work
  if (field.labels() > 1 << 16) return {};
  const std::vector<int> sizes = allowed_counts(field);
  std::optional<EliminationOrder> best;
  const auto offer = [&](std::vector<int> nodes) {
    if (auto order = follow(std::move(nodes), sizes, incidence, best ? best->work : most_work))
      best = std::move(order);
  };
  const auto is_worth = [&](int tries) {
    return (best ? best->work : most_work) > kWorkOfATry * tries * field.nodes();
  };
  offer(reverse_breadth_first(incidence, field.nodes()));
  const bool is_small = field.nodes() <= kMostForFill;
  for (int tries = 1; tries <= (is_small ? kMostTries : 1) && is_worth(tries * tries); ++tries) {
    const double reach = best ? best->work : most_work;
    std::vector<int> nodes =
        GreedyOrder(incidence, sizes, is_small, is_small ? kNearMiss * reach : reach, tries)
            .run(executor);
    if (length(nodes) < field.nodes()) break;
    offer(std::move(nodes));
  }
  return best;
}

}  // namespace graphopt::detail
