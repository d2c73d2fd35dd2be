#include "walk/aggregation.hpp"

#include <cstring>
#include <numeric>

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
/// once they are merged. For two fine nodes, 1 / bond is exactly the kappa of the quality test.
class Matching {
 public:
  Matching(const Laplacian& graph, const Buffer<double>& lightness, bool is_fine)
      : graph_(graph),
        lightness_(lightness),
        is_fine_(is_fine),
        of_(graph.size),
        merged_(graph.size),
        sure_(graph.size) {}

  /// Matches the nodes of a range among themselves, and numbers their groups from `begin`. Returns
  /// how many there are.
  int match_range(int begin, int end, Executor& executor) {
    for (int i = begin; i < end; ++i) {
      const bool grounded = is_fine_ && graph_.ground[i] * graph_.inverse_degree[i] > 0.5;
      of_[i] = grounded ? kDropped : kUnmatched;
    }
    int next = begin;
    for (int i = begin; i < end; ++i) {
      if (i % 65536 == 0) executor.poll();
      if (of_[i] == kUnmatched) place(i, begin, end, next);
    }
    return next - begin;
  }

  /// Joins the numberings of ranges of this size, which have these counts.
  Aggregates finish(Index range, const std::vector<int>& counts) {
    Aggregates pairs;
    const int total = std::accumulate(counts.begin(), counts.end(), 0);
    for (Index k = 0; k < length(counts); ++k) {
      const auto shift = static_cast<int>(k * range - pairs.count);
      for (Index i = k * range; i < std::min<Index>((k + 1) * range, graph_.size); ++i) {
        of_[i] = of_[i] == kDropped ? total : of_[i] - shift;
      }
      std::memmove(&sure_[pairs.count], &sure_[k * range], counts[k]);
      pairs.count += counts[k];
    }
    pairs.of = std::move(of_);
    list_members(pairs);
    return pairs;
  }

  /// After finish(): whether a group is known to pass the quality test.
  bool is_sure(Index group) const { return sure_[group] != 0; }

 private:
  void place(int i, int begin, int end, int& next) {
    constexpr double kGoodBond = 1.0 / 8;
    const auto together = [](double a, double b) { return a * (b / (a + b)); };
    const double own = lightness_[i];
    std::pair partner(0.0, -1);
    std::pair host(0.0, -1);
    double heaviest = 0;
    graph_.for_neighbours(i, [&](int j, double weight) {
      heaviest = std::max(heaviest, weight);
      const int group = j >= begin && j < end ? of_[j] : kDropped;
      if (group == kDropped) return;
      const double bond = weight * (own + (group >= 0 ? merged_[group] : lightness_[j]));
      auto& best = group >= 0 ? host : partner;
      if (bond > best.first) best = {bond, group >= 0 ? group : j};
    });
    // A node of high degree has no good bond, and must make do with one that is near its best.
    const double enough = std::min(kGoodBond, 0.5 * heaviest * graph_.inverse_degree[i]);
    if (partner.first > std::max(enough, 0.7 * host.first)) {
      of_[i] = of_[partner.second] = next;
      sure_[next] = is_fine_ && partner.first * Quality::kLeastKappa > 1 ? 1 : 0;
      merged_[next++] = together(own, lightness_[partner.second]);
    } else if (host.first > enough) {
      of_[i] = host.second;  // this is how a hub gathers its leaves
      sure_[host.second] = 0;
      merged_[host.second] = together(own, merged_[host.second]);
    } else {
      of_[i] = next;
      sure_[next] = 1;
      merged_[next++] = own;
    }
  }

  const Laplacian& graph_;
  const Buffer<double>& lightness_;
  bool is_fine_;
  Buffer<int> of_;
  Buffer<double> merged_;  // each group's lightness
  Buffer<char> sure_;
};

/// Chunks are matched side by side, unless that would hide many neighbours.
Aggregates match(const Laplacian& graph, Matching& matching, Executor& executor) {
  Index foreign = 0;
  Index sampled = 0;
  for (int i = 0; i < graph.size; i += 1 + graph.size / 1000) {
    foreign += graph.rows[i].later - graph.rows[i].foreign;
    sampled += graph.entries_in(i, i + 1);
  }
  const Index range =
      graph.size > 20000 && 20 * foreign < sampled ? graph.chunk : std::max(graph.size, 1);
  std::vector<int> counts((graph.size + range - 1) / range);
  executor.for_ranges(graph.size, range, [&](Index begin, Index end, int /*thread*/) {
    counts[begin / range] =
        matching.match_range(static_cast<int>(begin), static_cast<int>(end), executor);
  });
  return matching.finish(range, counts);
}

/// Finds the items that must leave a group for the rest to pass the test on the fine graph.
class Inspector {
 public:
  /// `parts` are the aggregates that the items stand for, or null if the items are fine nodes.
  Inspector(const Laplacian& fine, const Aggregates* parts, double looseness, char* ejected)
      : fine_(fine), parts_(parts), quality_(fine, looseness), ejected_(ejected) {}

  /// Returns how many it ejected.
  Index inspect(const int* first, const int* last) {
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
                 const Matching& matching, Aggregates& groups, Executor& executor) {
  Buffer<char> ejected(groups.of.size(), 0);
  groups.ejections = executor.sum_ranges(groups.count, 4096, [&](Index begin, Index end, int) {
    executor.poll();
    Inspector inspector(fine, parts, looseness, ejected.data());
    Index count = 0;
    for (Index group = begin; group < end; ++group) {
      if (matching.is_sure(group)) continue;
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
  for (int pass = 0;
       pass < 3 && (pass == 0 || (coarse.size > 0 && 3 * coarse.work() > fine.work())); ++pass) {
    const Laplacian& graph = pass == 0 ? fine : coarse;
    Matching matching(graph, lightness, pass == 0);
    Aggregates pairs = match(graph, matching, executor);
    split_loose(fine, pass == 0 ? nullptr : &aggregates, looseness, matching, pairs, executor);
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
