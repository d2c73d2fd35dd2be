#include "walk/grid/grid_bound.hpp"

#include "walk/spanning_tree.hpp"

namespace graphopt::detail {
namespace {

/// Resistances within a patch, and from its hub to its parent's.
struct Outlet {
  int parent = 0;
  double out = kInfinity, in = 0;
  double deepest = 0;
};

/// A red pixel in no patch counts as part of the parent. Its edge to a seed may serve several
/// patches, so each gets a share of it.
void find_outlet(const Board& board, const PatchMembers& members, int patch, Outlet& outlet) {
  const auto depth = [&](Index place) { return double{members.depths[place & 1][place >> 1]}; };
  const auto offer = [&](double out, double in) {
    if (out + in < outlet.out + outlet.in) std::tie(outlet.out, outlet.in) = std::pair(out, in);
  };
  const Stencil& red = board.stencil(kRed);
  const auto may_lead_there = [&](int number) { return number == outlet.parent || number == 0; };
  members.for_exits(board, patch, may_lead_there,
                    [&](int place, int number, double weight, Index beyond) {
                      if (number != 0 || !board.is_free(beyond)) {
                        if (number == outlet.parent)
                          offer(depth(place) + 1 / weight, depth(beyond));
                        return;
                      }
                      for (int arc = 0; arc < red.degree; ++arc) {
                        const Index j = (beyond >> 1) + red.steps[arc];
                        const double onward = red.weights[arc][beyond >> 1];
                        if (onward == 0 || members.numbers[kBlack][j] != outlet.parent) continue;
                        const double out = depth(place) + 1 / weight;
                        outlet.parent == 0 ? offer(out + red.degree / onward, 0)
                                           : offer(out, 1 / onward + depth(2 * j));
                      }
                    });
  for (int m = members.patches[patch].begin; m < members.patches[patch].end; ++m)
    outlet.deepest =
        std::max(outlet.deepest, members.places[m] % 2 == kBlack ? depth(members.places[m]) : 0);
}

}  // namespace

GridBound::GridBound(const Board& board, PatchMembers& members, const Laplacian& graph,
                     Executor& executor)
    : links_(graph.size) {
  const SpanningTree tree(graph, executor);
  std::vector<Outlet> outlets(graph.size + 1);
  for (const SpanningTree::Branch& branch : tree.branches)
    outlets[branch.node + 1].parent = branch.parent + 1;
  executor.for_ranges(graph.size, 1 << 11, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    for (auto p = static_cast<int>(begin); p < end; ++p)
      find_outlet(board, members, p, outlets[p + 1]);
  });
  for (const Outlet& outlet : outlets)
    outlets[outlet.parent].deepest = std::max(outlets[outlet.parent].deepest, outlet.in);

  Buffer<double> to_ground(graph.size + 1, 0);
  for (int k = 0; k < graph.size; ++k) {
    const int number = tree.branches[k].node + 1;
    const auto [parent, out, in, deepest] = outlets[number];
    to_ground[number] = to_ground[parent] + in + out;
    links_[k] = {number, parent, static_cast<float>(std::sqrt(out)),
                 static_cast<float>(std::sqrt(in)), shells_.enter(to_ground[number] + deepest)};
  }
  lengths_ = std::move(members.depths[kBlack]);
  board.for_pieces([lengths = lengths_.data()](int begin, int end) {
    for (int k = begin; k < end; ++k) lengths[k] = std::sqrt(lengths[k]);
  });
}

ProvenError GridBound::measure(const std::vector<Slab>& slabs, const Field<int>& numbers,
                               const Field<double>& residual, const float* sizes,
                               Executor& executor) const {
  constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
  constexpr double kRounding = 12 * kEpsilon, kLeastSize = std::numeric_limits<float>::min();
  struct Load {
    void carry(double amount, double length) {
      drop += amount * length * length;
      root_energy += amount * length;
    }
    double flow, slack, drop, root_energy;
  };
  Buffer<Load> loads(links_.size() + 1);
  loads[0] = {};
  executor.for_each(length(slabs), [&](Index s, int /*thread*/) {
    const Slab slab = slabs[s];
    std::fill(loads.data() + 1 + slab.first_patch, loads.data() + 1 + slab.end_patch, Load{});
    for (int k = slab.begin; k < slab.end; ++k) {
      if (numbers[k] == 0) continue;
      Load load = loads[numbers[k]];
      load.flow += residual[k];
      const double size = sizes != nullptr ? sizes[k] + kLeastSize : 0;
      const double slack = kRounding * size + kEpsilon * std::abs(load.flow);
      load.slack += slack;
      load.carry(std::abs(residual[k]) + slack, lengths_[k]);
      loads[numbers[k]] = load;
    }
  });

  std::vector<Shells::Norms<Lanes<1>>> flows(shells_.count()), slacks(shells_.count());
  for (Index k = links_.size() - 1; k >= 0; --k) {
    __builtin_prefetch(&loads[links_[std::max<Index>(k - 16, 0)].number]);
    const Link link = links_[k];
    Load own = loads[link.number], rounding{};
    const double amount = std::abs(own.flow) + own.slack;
    own.carry(amount, link.out);
    rounding.carry(own.slack, link.out + link.in);
    const auto add = [&](Shells::Norms<Lanes<1>>& norms, const Load& load) {
      norms.drops.at[0] += load.drop;
      norms.energy.at[0] += load.root_energy * shells_.unit(link.shell) * load.root_energy;
    };
    add(flows[link.shell], own);
    add(slacks[link.shell], rounding);
    Load& parent = loads[link.parent];
    parent.flow += own.flow;
    parent.slack += own.slack + kEpsilon * std::abs(parent.flow);
    parent.carry(amount, link.in);
  }
  return {shells_.bound(flows), shells_.bound(slacks)};
}

}  // namespace graphopt::detail
