// A proven bound on the error of a solution, whatever the range of the weights.
//
// Carry the residual to the ground along a spanning tree, as a flow f. The error at a node is then
// the sum over the tree's edges of f times the voltage that a unit current from that node puts
// across them. No edge carries more than that unit, so an edge adds at most |f| / weight.
//
// Cauchy and Schwarz give a second bound, for the edges whose ends are within a resistance R of the
// ground: sqrt(R * the sum of f^2 / weight). By the maximum principle it holds at every node. So
// the edges are divided into shells by R, and each shell takes the smaller of the two.
//
// All of it is done in double precision, with a running bound on its own rounding.
#pragma once

#include <cstdint>

#include "walk/lanes.hpp"
#include "walk/spanning_tree.hpp"

namespace graphopt::detail {

/// A value with twice the digits of a double.
template <class Value>
struct Split {
  Value high;
  Value low;
};

class ErrorBound {
 public:
  /// Each is summed over the lanes.
  struct Measure {
    double bound = kInfinity;
    double floor = 0;  ///< the part that is due to rounding, and that no better solution removes
  };

  explicit ErrorBound(SpanningTree tree);

  /// For a solution of L x = b, whose residual it leaves in `residual`.
  template <class Value>
  Measure measure(const Laplacian& graph, const Value* b, const Split<Value>* x, Value* residual,
                  Executor& executor) const {
    Buffer<Load<Value>> loads(graph.size);
    executor.for_ranges(graph.size, 1 << 13, [&](Index begin, Index end, int /*thread*/) {
      executor.poll();
      for (Index i = begin; i < end; ++i) {
        graph.for_neighbours(std::min(i + 3, end - 1), [&](int j, double /*weight*/) {
          __builtin_prefetch(&x[j]);
          __builtin_prefetch(&x[j].low.at[Value::kCount - 1]);
        });
        loads[i] = residual_at(i, graph, b, x);
        residual[i] = loads[i].flow;
      }
    });
    return carry_to_ground(loads);
  }

 private:
  static constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

  template <class Value>
  struct Load {
    Value flow;
    Value slack;  // how far rounding may have moved it
  };

  /// The two bounds on what a shell's flows add.
  template <class Value>
  struct Norms {
    void add(const Value& size, double weight) {
      const Value drop = size * (1 / weight);
      drops += drop;
      energy += drop * drop * weight;
    }
    double least(double resistance) const {
      return Value::each(
                 [&](int k) { return std::min(drops.at[k], std::sqrt(energy.at[k] * resistance)); })
          .total();
    }
    Value drops{};
    Value energy{};
  };

  template <class Value>
  static Load<Value> residual_at(Index i, const Laplacian& graph, const Value* b,
                                 const Split<Value>* x) {
    const Value drain = (x[i].high + x[i].low) * graph.ground[i];
    Value sum = b[i] - drain;
    Value terms = b[i] + drain.magnitude();
    Value partial_sums = sum.magnitude();
    graph.for_neighbours(i, [&](int j, double weight) {
      const Value step = x[j].high - x[i].high;
      const Value flux = (step + (x[j].low - x[i].low)) * weight;
      sum += flux;
      terms += flux.magnitude() + step.magnitude() * weight;
      partial_sums += sum.magnitude();
    });
    return {sum, terms * (graph.weight_error + 2 * kEpsilon) + partial_sums * kEpsilon};
  }

  template <class Value>
  Measure carry_to_ground(Buffer<Load<Value>>& loads) const {
    std::vector<Norms<Value>> flows(shells_.size());
    std::vector<Norms<Value>> slacks(shells_.size());
    for (Index k = tree_.branches.size() - 1; k >= 0; --k) {
      const auto [node, parent, weight] = tree_.branches[k];
      __builtin_prefetch(&loads[tree_.branches[std::max<Index>(k - 16, 0)].node]);
      __builtin_prefetch(&loads[std::max(tree_.branches[std::max<Index>(k - 16, 0)].parent, 0)]);
      const Load<Value> load = loads[node];
      const double unit = shells_[shell_of_[k]].unit;
      flows[shell_of_[k]].add(load.flow.magnitude() * unit, weight * unit);
      slacks[shell_of_[k]].add(load.slack * unit, weight * unit);
      if (parent == SpanningTree::kGround) continue;
      loads[parent].flow += load.flow;
      loads[parent].slack += load.slack + loads[parent].flow.magnitude() * kEpsilon;
    }
    constexpr double kMargin = 1.001;  // for the rounding in these sums of positive terms
    Measure result{0, 0};
    for (Index shell = 0; shell < length(shells_); ++shell) {
      const double resistance = shells_[shell].resistance / shells_[shell].unit;
      result.bound += kMargin * flows[shell].least(resistance);
      result.floor += kMargin * slacks[shell].least(resistance);
    }
    result.bound += result.floor;
    return result.bound < kInfinity ? result : Measure{};
  }

  struct Shell {
    double resistance = 0;  // the largest in it
    double unit = 1;        // a power of two near that, in which no energy underflows
  };

  SpanningTree tree_;
  Buffer<std::uint16_t> shell_of_;  // each branch's
  std::vector<Shell> shells_;
};

}  // namespace graphopt::detail
