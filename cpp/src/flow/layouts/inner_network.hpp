// A list of arcs, checked, with the arcs at its terminals summed into each node's two capacities.
#pragma once

#include <numeric>

#include "base/memory.hpp"
#include "flow/capacity.hpp"
#include "graphopt/flow/max_flow.hpp"

namespace graphopt::detail {

enum Role : std::uint8_t { kInner, kSource, kSink };

template <class Capacity>
int tail_of(const ArcList<Capacity>& list, Index arc) {
  if (list.starts == nullptr) return list.tails[arc];
  return static_cast<int>(std::upper_bound(list.starts.data(), list.starts + list.nodes, arc) -
                          list.starts) -
         1;
}

template <class Capacity>
class InnerNetwork {
 public:
  using Total = FlowTotal<Capacity>;

  /// Of the arcs between inner nodes.
  struct Survey {
    void operator+=(const Survey& other) {
      least = std::min(least, other.least);
      rises |= other.rises;
      falls |= other.falls;
      is_valid &= other.is_valid;
    }

    Capacity least = Extremes<Capacity>().least;
    bool rises = false, falls = false;  ///< whether any leads to a later node, or an earlier one
    bool is_valid = true;
  };

  InnerNetwork(const ArcList<Capacity>& given, const Terminals& ends, Executor& executor)
      : list(given), roles(given.nodes, kInner), terminals(given.nodes) {
    assign_roles("source", ends.sources, kSource);
    assign_roles("sink", ends.sinks, kSink);
    require(list.arcs == 0 || (list.arcs > 0 && list.heads != nullptr), "heads is missing");
    require(list.capacity != nullptr || list.arcs == 0, "capacity is missing");
    list.starts != nullptr ? check_starts() : find_starts();
    survey = list.starts != nullptr ? survey_rows(executor) : survey_list();
    if (!survey.is_valid) name_the_fault();
    for (int i = 0; i < list.nodes && list.starts != nullptr; ++i) {
      if (roles[i] != kSource) continue;
      for (int arc = list.starts[i]; arc < list.starts[i + 1]; ++arc) add_from_source(arc);
    }
  }

  bool is_inner(int tail, int head) const { return (roles[tail] | roles[head]) == kInner; }

  /// Makes sure that the list has its tails.
  void list_tails(Executor& executor) {
    if (list.tails != nullptr) return;
    tails_ = Buffer<int>(list.arcs);
    list.tails = tails_.data();
    executor.for_ranges(list.nodes, grain(), [&](Index begin, Index end, int /*thread*/) {
      for (auto i = static_cast<int>(begin); i < end; ++i)
        std::fill(&tails_[list.starts[i]], &tails_[list.starts[i + 1]], i);
    });
  }

  /// A list that has its starts: this one, or a sorted copy.
  ArcList<Capacity> rows() {
    if (list.starts != nullptr) return list;
    if (starts_.empty()) {
      starts_.assign(list.nodes + 2, 0);
      for (Index arc = 0; arc < list.arcs; ++arc) ++starts_[list.tails[arc] + 2];
      std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
      heads_ = Buffer<int>(list.arcs);
      capacities_ = Buffer<Capacity>(list.arcs);
      for (Index arc = 0; arc < list.arcs; ++arc) {
        const int place = starts_[list.tails[arc] + 1]++;
        heads_[place] = list.heads[arc];
        capacities_[place] = list.capacity[arc];
      }
    }
    return {list.nodes, list.arcs, nullptr, heads_.data(), capacities_.data(), starts_.data()};
  }

  ArcList<Capacity> list;
  std::vector<Role> roles;
  Buffer<std::pair<Total, Total>> terminals;  ///< from the sources, and to the sinks
  Total direct = 0;                           ///< from a source to a sink
  Survey survey;

 private:
  Index grain() const { return 1 + (Index{1} << 17) * list.nodes / (list.arcs + 1); }

  void assign_roles(const char* name, const std::vector<int>& nodes, Role role) {
    for (const int node : nodes) {
      require(node >= 0 && node < list.nodes, name, " is ", node, ", but the graph has ",
              list.nodes, " nodes, numbered from 0");
      require(roles[node] == kInner || roles[node] == role,
              "source and sink are the same node; choose two different ones");
      roles[node] = role;
    }
  }

  void check_starts() {
    list.tails = nullptr;
    require(list.starts[0] == 0 && list.starts[list.nodes] == list.arcs &&
                std::is_sorted(list.starts.data(), list.starts + list.nodes + 1),
            "the graph is a damaged sparse matrix: its rows' starts must rise from 0 to the number "
            "of arcs");
  }

  void find_starts() {
    check_indices("tails", list.tails, list.arcs, list.nodes);
    if (!std::is_sorted(list.tails.data(), list.tails + list.arcs)) return;
    starts_.resize(list.nodes + 1);
    for (int i = 0, arc = 0; i <= list.nodes; ++i) {
      while (arc < list.arcs && list.tails[arc] < i) ++arc;
      starts_[i] = arc;
    }
    list.starts = starts_.data();
  }

  void add_from_source(int arc) {
    const int head = list.heads[arc];
    if (roles[head] != kSource)
      (roles[head] == kSink ? direct : terminals[head].first) += list.capacity[arc];
  }

  /// Returns what the arc, which leaves an inner node, gives to a sink.
  static Capacity note(int tail, int head, Role role, Capacity capacity, Survey& seen) {
    if (role != kInner) return role == kSink ? capacity : 0;
    seen.least = std::min(seen.least, capacity);
    seen.rises |= tail < head;
    seen.falls |= tail > head;
    return 0;
  }

  bool are_valid(int begin, int end) const {
    const auto nodes = static_cast<unsigned>(list.nodes);
    int bad = 0;
    for (int arc = begin; arc < end; ++arc)
      bad |= static_cast<int>(static_cast<unsigned>(list.heads[arc]) >= nodes) |
             static_cast<int>(!is_capacity(list.capacity[arc]));
    return bad == 0;
  }

  Survey survey_rows(Executor& executor) {
    return executor.sum_ranges(list.nodes, grain(), [&](Index begin, Index end, int /*thread*/) {
      const ArcList<Capacity> own = list;  // copies, which no writing can change
      const Role* role = roles.data();
      Survey seen;
      seen.is_valid = are_valid(own.starts[begin], own.starts[end]);
      for (auto i = static_cast<int>(begin); i < end && seen.is_valid; ++i) {
        Total given = 0;
        for (int arc = own.starts[i], last = role[i] == kInner ? own.starts[i + 1] : arc;
             arc < last; ++arc)
          given += note(i, own.heads[arc], role[own.heads[arc]], own.capacity[arc], seen);
        terminals[i] = {0, given};
      }
      return seen;
    });
  }

  Survey survey_list() {
    std::fill(terminals.begin(), terminals.end(), std::pair<Total, Total>{});
    Survey seen;
    seen.is_valid = are_valid(0, static_cast<int>(list.arcs));
    for (int arc = 0; arc < list.arcs && seen.is_valid; ++arc) {
      const int tail = list.tails[arc], head = list.heads[arc];
      if (roles[tail] == kSource) add_from_source(arc);
      if (roles[tail] == kInner)
        terminals[tail].second += note(tail, head, roles[head], list.capacity[arc], seen);
    }
    return seen;
  }

  [[noreturn]] void name_the_fault() const {
    check_indices("heads", list.heads, list.arcs, list.nodes);
    const Index bad = first_bad_capacity(list.capacity.data(), list.arcs);
    refuse_capacity(list.capacity[bad], "capacities[", NodeNumber{tail_of(list, bad)}, ", ",
                    NodeNumber{list.heads[bad]}, "]");
  }

  std::vector<int> starts_;
  Buffer<int> tails_, heads_;
  Buffer<Capacity> capacities_;
};

}  // namespace graphopt::detail
