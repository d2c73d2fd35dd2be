// Makes a guess at the flows exact.
//
// An edge is closed if it is full and runs downhill. Each connected set of the other edges is a
// region, and is solved exactly, with the flows across its border held. That may leave some of
// those flows running uphill; their edges open, and the regions that they join are solved again.
#pragma once

#include "flow/layouts/arc_graph.hpp"
#include "flow/parametric/nested_cuts.hpp"
#include "flow/parametric/variation/edge_flows.hpp"

namespace graphopt::detail {

template <class Flows>
class Regions {
 public:
  Regions(Flows& flows, const Samples& samples, std::vector<double>& x, Executor& executor)
      : flows_(flows),
        samples_(samples),
        x_(x),
        executor_(executor),
        members_(samples.size()),
        parents_(samples.size()),
        places_(samples.size(), -1),
        region_(samples.size(), -1),
        scratch_(executor) {}

  /// At first an edge must drop by more than `margin` to count as closed.
  void solve(double margin) {
    std::vector<int> seeds(samples_.size());
    std::iota(seeds.begin(), seeds.end(), 0);
    for (int round = 0; !seeds.empty() && round <= kMostRounds; ++round) {
      gather(seeds,
             round == 0            ? margin
             : round < kMostRounds ? 0
                                   : kInfinity,
             round >= kFreeRounds);
      executor_.report({"regions", round, 0});
      solve_regions();
      seeds = uphill_ends();
    }
  }

 private:
  // Past so many rounds, regions only grow; and then all edges open, so that it must end.
  static constexpr int kFreeRounds = 8, kMostRounds = 40;
  static constexpr Index kGrain = 1 << 11;  // nodes

  struct Parent {
    int place;  // in the region
    int edge;
  };

  struct Scratch {
    std::vector<double> excesses, weights;
    std::vector<ArcGraph<double>::Node> nodes;
    std::vector<Arc<double>> arcs;
    std::vector<int> edges;
  };

  using Nodes = Gathered<int>;

  /// Lists each seed's region breadth first, which gives it a spanning tree.
  void gather(const std::vector<int>& seeds, double margin, bool keeps_regions) {
    for (int k = 0; !starts_.empty() && k < starts_.back(); ++k) places_[members_[k]] = -1;
    starts_.assign(1, 0);
    int found = 0;
    std::vector<std::pair<int, Parent>> waiting;
    const auto add = [&](int j, Parent parent) {
      parents_[found] = parent;
      members_[places_[j] = found++] = j;
    };
    for (const int seed : seeds) {
      if (places_[seed] >= 0) continue;
      const int first = found;
      add(seed, {-1, -1});
      for (int k = first; k < found; ++k) {
        if (k % 65536 == 0) executor_.poll();
        const int i = members_[k];
        flows_.for_ends(i, [&](int j, Index e, double sign) {
          if (places_[j] >= 0) return;
          const DualEdge edge = flows_.edge(e);
          const Parent parent{k - first, static_cast<int>(e)};
          if (std::abs(edge.flow) < edge.capacity) return add(j, parent);
          const double drop = (sign * edge.flow > 0 ? 1 : -1) * (x_[i] - x_[j]);
          if (drop <= margin || (keeps_regions && region_[i] == region_[j]))
            waiting.emplace_back(j, parent);
        });
        // Full edges make poor branches, so they are taken last.
        for (; k + 1 == found && !waiting.empty(); waiting.pop_back())
          if (places_[waiting.back().first] < 0) add(waiting.back().first, waiting.back().second);
      }
      starts_.push_back(found);
    }
  }

  void solve_regions() {
    std::vector<std::pair<int, int>> tasks;  // ranges of regions
    const auto size_of = [&](std::pair<int, int> task) {
      return starts_[task.second] - starts_[task.first];
    };
    for (int first = 0, last = 1; last < length(starts_); ++last) {
      if (last + 1 == length(starts_) || size_of({first, last + 1}) > kGrain)
        tasks.emplace_back(std::exchange(first, last), last);
    }
    std::sort(tasks.begin(), tasks.end(), [&](auto a, auto b) { return size_of(a) > size_of(b); });
    const auto run = [&](std::pair<int, int> task, Scratch& scratch, Executor& executor) {
      executor.poll();
      for (int region = task.first; region < task.second; ++region)
        solve_region(starts_[region], starts_[region + 1] - starts_[region], scratch, executor);
    };
    // One that outweighs all the others needs the threads for itself.
    const Index shared = 1.0 * size_of(tasks[0]) > 0.75 * starts_.back() ? 1 : 0;
    if (shared == 1) run(tasks[0], scratch_[0], executor_);
    executor_.for_each(length(tasks) - shared, [&](Index k, int thread) {
      Executor alone = executor_.serial();
      run(tasks[shared + k], scratch_[thread], alone);
    });
  }

  void solve_region(int first, int count, Scratch& scratch, Executor& executor) {
    const int* members = &members_[first];
    std::vector<double>& excesses = scratch.excesses;
    excesses.resize(count);
    // Measuring from a value nearby keeps the sums small.
    const double start = std::clamp(x_[members[0]], samples_.least(), samples_.most());
    double total = 0, weight = 0;
    for (int k = 0; k < count; ++k) {
      const int i = members[k];
      double excess = samples_.weight(i) * (samples_.value(i) - start);
      flows_.for_ends(
          i, [&](int /*j*/, Index e, double sign) { excess -= sign * flows_.edge(e).flow; });
      total += excesses[k] = excess;
      weight += samples_.weight(i);
      region_[i] = members[0];
    }
    const double wanted = total == 0 ? start : start + total / weight;
    const double level = std::clamp(wanted, samples_.least(), samples_.most());
    for (int k = 0; k < count; ++k) {
      excesses[k] -= samples_.weight(members[k]) * (level - start);
      x_[members[k]] = level;
    }
    if (count > 1 && !(route_along_tree(first, count, excesses) && level == wanted))
      cut_region(first, count, level, scratch, executor);
  }

  /// Sends each excess toward the root. Returns whether all got there.
  bool route_along_tree(int first, int count, std::vector<double>& excesses) {
    bool fits = true;
    for (int k = count - 1; k > 0; --k) {
      const Parent parent = parents_[first + k];
      DualEdge& edge = flows_.edge(parent.edge);
      const double sign = flows_.sign(parent.edge, members_[first + k]);
      const double wanted = edge.flow + sign * excesses[k],
                   flow = std::clamp(wanted, -edge.capacity, edge.capacity);
      const double sent = flow == wanted ? excesses[k] : sign * (flow - edge.flow);
      fits &= flow == wanted;
      edge.flow = flow;
      excesses[parent.place] += sent;
      excesses[k] -= sent;
    }
    return fits;
  }

  /// A node's value lies above `level` by as much as it joins the source's side before zero.
  void cut_region(int first, int count, double level, Scratch& scratch, Executor& executor) {
    const ArcGraph<double> graph = copy_region(first, count, scratch);
    NestedCuts<ArcGraph<double>> cuts(graph, count, scratch.excesses.data(), scratch.weights.data(),
                                      false, executor);
    for (int k = 1; k < count; ++k) {
      int arc = graph.arcs_begin(k);
      while (scratch.edges[arc] != parents_[first + k].edge) ++arc;
      if (scratch.excesses[k] == 0) cuts.search().hang(k, arc);
    }
    for (const Piece& piece : cuts.run(count, level - samples_.most(), level - samples_.least())) {
      const double value = std::clamp(level - piece.threshold, samples_.least(), samples_.most());
      for (int k = piece.begin; k < piece.end; ++k) x_[members_[first + cuts.order()[k]]] = value;
    }
    for (int k = 0; k < count; ++k) {
      for (int arc = graph.arcs_begin(k); arc < graph.arcs_end(k); ++arc) {
        const Arc<double>& own = graph.arcs[arc];
        if (own.head < k) continue;
        DualEdge& edge = flows_.edge(scratch.edges[arc]);
        const double sign = flows_.sign(scratch.edges[arc], members_[first + k]);
        edge.flow = own.residual == 0 ? sign * edge.capacity
                    : own.reverse_residual == 0
                        ? -sign * edge.capacity
                        : std::clamp(edge.flow + sign * own.flow, -edge.capacity, edge.capacity);
      }
    }
  }

  ArcGraph<double> copy_region(int first, int count, Scratch& scratch) {
    const auto place_of = [&](int j) { return static_cast<unsigned>(places_[j] - first); };
    scratch.nodes.resize(count + 1);
    scratch.weights.resize(count);
    int arcs = 0;
    for (int k = 0; k < count; ++k) {
      scratch.weights[k] = samples_.weight(members_[first + k]);
      scratch.nodes[k].first_arc = scratch.nodes[k].next_active = arcs;
      flows_.for_ends(members_[first + k], [&](int j, Index /*e*/, double /*sign*/) {
        arcs += place_of(j) < static_cast<unsigned>(count) ? 1 : 0;
      });
    }
    scratch.nodes[count].first_arc = arcs;
    require_room(36.0 * arcs + 120.0 * count, "lower the weight, or split the data",
                 "a flat region of ", count, " values");
    if (length(scratch.arcs) < arcs) {
      scratch.arcs.resize(arcs);
      scratch.edges.resize(arcs);
    }
    for (int k = 0; k < count; ++k) {
      flows_.for_ends(members_[first + k], [&](int j, Index e, double sign) {
        if (sign < 0 || place_of(j) >= static_cast<unsigned>(count)) return;
        const auto head = static_cast<int>(place_of(j));
        const auto [flow, capacity] = flows_.edge(e);
        const int forward = scratch.nodes[k].next_active++,
                  backward = scratch.nodes[head].next_active++;
        scratch.arcs[forward] = {head, backward, capacity - flow, capacity + flow};
        scratch.arcs[backward] = {k, forward, capacity + flow, capacity - flow};
        scratch.edges[forward] = scratch.edges[backward] = static_cast<int>(e);
      });
    }
    return {scratch.nodes.data(), scratch.arcs.data(), count};
  }

  /// Of the edges that leave the regions just solved.
  Nodes uphill_ends() {
    return executor_.sum_ranges(starts_.back(), 8 * kGrain, [&](Index begin, Index end, int) {
      Nodes found;
      for (Index k = begin; k < end; ++k) {
        const int i = members_[k];
        bool is_uphill = false;
        flows_.for_ends(i, [&](int j, Index e, double sign) {
          is_uphill |= sign * flows_.edge(e).flow * (x_[i] - x_[j]) < 0;
        });
        if (is_uphill) found.push_back(i);
      }
      return found;
    });
  }

  Flows& flows_;
  const Samples& samples_;
  std::vector<double>& x_;
  Executor& executor_;
  Buffer<int> members_;      // of this round's regions, one after another
  Buffer<Parent> parents_;   // of each of those
  std::vector<int> starts_;  // of each region among them
  Buffer<int> places_;       // of each node among them, or -1
  Buffer<int> region_;       // that each node was last solved in, named by its first node
  PerThread<Scratch> scratch_;
};

}  // namespace graphopt::detail
