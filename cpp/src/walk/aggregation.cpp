#include "walk/aggregation.hpp"

#include "walk/quality.hpp"

namespace graphopt::detail {
namespace {

constexpr int kUnmatched = -1;
constexpr int kDropped = -2;

void list_members(Aggregates& aggregates) {
  const Index size = aggregates.of.size();
  aggregates.starts = Buffer<int>(aggregates.count + 3, 0);
  aggregates.members = Buffer<int>(size);
  for (const int aggregate : aggregates.of) ++aggregates.starts[aggregate + 2];
  for (int k = 0; k < aggregates.count; ++k) aggregates.starts[k + 2] += aggregates.starts[k + 1];
  for (int i = 0; i < size; ++i) aggregates.members[aggregates.starts[aggregates.of[i] + 1]++] = i;
}

/// Pairs each node with the neighbour to which it is most tightly bound.
///
/// A node's mass is the total degree of the fine nodes in it, and `lightness` is 1 / mass. The bond
/// w_ij (1 / mass_i + 1 / mass_j) says how quickly smoothing evens out the two, which it must do
/// once they are merged.
Aggregates match(const Laplacian& graph, const Buffer<double>& lightness, bool drop_grounded,
                 Executor& executor) {
  constexpr double kGoodBond = 1.0 / 8;
  Aggregates pairs;
  pairs.of = Buffer<int>(graph.size);
  for (int i = 0; i < graph.size; ++i) {
    const bool grounded = drop_grounded && graph.ground[i] * graph.inverse_degree[i] > 0.5;
    pairs.of[i] = grounded ? kDropped : kUnmatched;
  }
  Buffer<double> merged(graph.size);
  const auto together = [](double a, double b) { return a * (b / (a + b)); };
  for (int i = 0; i < graph.size; ++i) {
    if (i % 65536 == 0) executor.poll();
    if (pairs.of[i] != kUnmatched) continue;
    const double own = lightness[i];
    std::pair partner(0.0, -1);
    std::pair host(0.0, -1);
    double heaviest = 0;
    graph.for_neighbours(i, [&](int j, double weight) {
      const int group = pairs.of[j];
      heaviest = std::max(heaviest, weight);
      if (group == kDropped) return;
      const double bond = weight * (own + (group >= 0 ? merged[group] : lightness[j]));
      auto& best = group >= 0 ? host : partner;
      if (bond > best.first) best = {bond, group >= 0 ? group : j};
    });
    // A node of high degree has no good bond, and must make do with one that is near its best.
    const double enough = std::min(kGoodBond, 0.5 * heaviest * graph.inverse_degree[i]);
    if (partner.first > std::max(enough, 0.7 * host.first)) {
      pairs.of[i] = pairs.of[partner.second] = pairs.count;
      merged[pairs.count++] = together(own, lightness[partner.second]);
    } else if (host.first > enough) {
      pairs.of[i] = host.second;  // this is how a hub gathers its leaves
      merged[host.second] = together(own, merged[host.second]);
    } else {
      pairs.of[i] = pairs.count;
      merged[pairs.count++] = own;
    }
  }
  std::replace(pairs.of.begin(), pairs.of.end(), kDropped, pairs.count);
  list_members(pairs);
  return pairs;
}

/// Finds the items that must leave a group for the rest to pass the test on the fine graph.
class Inspector {
 public:
  /// `parts` are the aggregates that the items stand for, or null if the items are fine nodes.
  Inspector(const Laplacian& fine, const Aggregates* parts, double looseness, char* ejected)
      : fine_(fine), parts_(parts), quality_(fine, looseness), ejected_(ejected) {}

  /// Returns how many it ejected.
  Index inspect(const int* first, const int* last) {
    if (last - first == 1) return 0;
    nodes_.clear();
    std::for_each(first, last, [this](int item) { append(item); });
    if (passes()) return 0;
    if (length(nodes_) <= Quality::kLargest || !keep_around_hub(first, last)) {
      keep_while_bound(first, last);
    }
    return std::count_if(first, last, [this](int item) { return ejected_[item] != 0; });
  }

 private:
  void append(int item) {
    if (parts_ == nullptr) return nodes_.push_back(item);
    const int* members = parts_->members.data();
    nodes_.insert(nodes_.end(), members + parts_->starts[item], members + parts_->starts[item + 1]);
  }

  bool passes() const {
    return quality_.is_well_bound(nodes_.data(), static_cast<int>(nodes_.size()));
  }

  void keep_while_bound(const int* first, const int* last) {
    nodes_.clear();
    for (const int* item = first; item != last; ++item) {
      const std::size_t before = nodes_.size();
      append(*item);
      if (item == first || passes()) continue;
      nodes_.resize(before);
      ejected_[*item] = 1;
    }
  }

  /// Returns false, and ejects nothing, if the hub's own item is not bound to it.
  bool keep_around_hub(const int* first, const int* last) {
    const int hub = *std::min_element(nodes_.begin(), nodes_.end(), [this](int a, int b) {
      return std::pair(fine_.inverse_degree[a], a) < std::pair(fine_.inverse_degree[b], b);
    });
    const int centre = parts_ == nullptr ? hub : parts_->of[hub];
    const auto is_bound = [&](int item) {
      nodes_.clear();
      append(item);
      // An item of this size was itself gathered around its heaviest node.
      if (item == centre && length(nodes_) > Quality::kLargest) return true;
      return quality_.is_bound_to(hub, nodes_.data(), static_cast<int>(nodes_.size()));
    };
    if (!is_bound(centre)) return false;
    std::for_each(first, last, [&](int item) { ejected_[item] = is_bound(item) ? 0 : 1; });
    return true;
  }

  const Laplacian& fine_;
  const Aggregates* parts_;
  Quality quality_;
  char* ejected_;
  std::vector<int> nodes_;
};

/// Breaks up the groups that fail the test, keeping of each as much as passes. None is exempt.
void split_loose(const Laplacian& fine, const Aggregates* parts, double looseness,
                 Aggregates& groups, Executor& executor) {
  Buffer<char> ejected(groups.of.size(), 0);
  groups.ejections = executor.sum_ranges(groups.count, 4096, [&](Index begin, Index end, int) {
    executor.poll();
    Inspector inspector(fine, parts, looseness, ejected.data());
    Index count = 0;
    for (Index group = begin; group < end; ++group) {
      const int* members = groups.members.data();
      count +=
          inspector.inspect(members + groups.starts[group], members + groups.starts[group + 1]);
    }
    return count;
  });
  if (groups.ejections == 0) return;
  // New numbers follow the old order, which keeps neighbours close in memory.
  int next = 0;
  for (int group = 0; group <= groups.count; ++group) {
    const int number = next++;
    const Index end = group < groups.count ? groups.starts[group + 1] : groups.of.size();
    for (Index k = groups.starts[group]; k < end; ++k) {
      groups.of[groups.members[k]] = ejected[groups.members[k]] != 0 ? next++ : number;
    }
  }
  groups.count = next - 1;
  list_members(groups);
}

Buffer<double> merged_lightness(const Aggregates& groups, const Buffer<double>& lightness) {
  Buffer<double> merged(groups.count + 1, 0.0);
  for (Index i = 0; i < groups.of.size(); ++i) merged[groups.of[i]] += 1 / lightness[i];
  for (double& mass : merged) mass = 1 / mass;
  return merged;
}

Laplacian merge(const Laplacian& fine, const Aggregates& groups, Executor& executor) {
  const auto room = [&](Index begin, Index end) {
    Index total = 0;
    for (int k = groups.starts[begin]; k < groups.starts[end]; ++k) {
      total += fine.entries_in(groups.members[k], groups.members[k] + 1);
    }
    return total;
  };
  return {groups.count, executor, room, [&](int group, RowSum& row) {
            // Edges inside the group, and those to nodes without one, are summed like the others
            // but not listed, which spares the loop its branches.
            double ground = 0;
            row.hide(group);
            row.hide(groups.count);
            for (int k = groups.starts[group]; k < groups.starts[group + 1]; ++k) {
              const int i = groups.members[k];
              ground += fine.ground[i];
              row.add_all(fine.entries_in(i, i + 1), [&](const auto& add) {
                fine.for_neighbours(i, [&](int j, double weight) { add(groups.of[j], weight); });
              });
            }
            row.take_hidden(group);
            return ground + row.take_hidden(groups.count);
          }};
}

}  // namespace

Laplacian coarsen(const Laplacian& fine, double looseness, Aggregates& aggregates,
                  Executor& executor) {
  Buffer<double> lightness(fine.size);
  std::copy(fine.inverse_degree.begin(), fine.inverse_degree.end(), lightness.begin());
  Laplacian coarse;
  for (int pass = 0; pass < 3 && (pass == 0 || 3 * coarse.work() > fine.work()); ++pass) {
    const Laplacian& graph = pass == 0 ? fine : coarse;
    Aggregates pairs = match(graph, lightness, pass == 0, executor);
    split_loose(fine, pass == 0 ? nullptr : &aggregates, looseness, pairs, executor);
    lightness = merged_lightness(pairs, lightness);
    coarse = merge(graph, pairs, executor);
    if (pass == 0) {
      aggregates = std::move(pairs);
      continue;
    }
    for (int& group : aggregates.of)
      group = group == aggregates.count ? pairs.count : pairs.of[group];
    aggregates.count = pairs.count;
    list_members(aggregates);
  }
  return coarse;
}

}  // namespace graphopt::detail
