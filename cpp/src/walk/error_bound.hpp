// A proven bound on the error of a solution, whatever the range of the weights.
//
// The residual is carried to the ground along a spanning tree, and shells.hpp bounds what that flow
// adds. All of it is done in double precision, with a running bound on its own rounding.
#pragma once

#include "walk/shells.hpp"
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
  explicit ErrorBound(SpanningTree tree);

  /// For a solution of L x = b, whose residual it leaves in `residual`.
  template <class Value>
  ProvenError measure(const Laplacian& graph, const Value* b, const Split<Value>* x,
                      Value* residual, Executor& executor) const {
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
  ProvenError carry_to_ground(Buffer<Load<Value>>& loads) const {
    std::vector<Shells::Norms<Value>> flows(shells_.count()), slacks(shells_.count());
    for (Index k = tree_.branches.size() - 1; k >= 0; --k) {
      const auto [node, parent, weight] = tree_.branches[k];
      __builtin_prefetch(&loads[tree_.branches[std::max<Index>(k - 16, 0)].node]);
      __builtin_prefetch(&loads[std::max(tree_.branches[std::max<Index>(k - 16, 0)].parent, 0)]);
      const Load<Value> load = loads[node];
      const double unit = shells_.unit(shell_of_[k]), scaled = weight * unit;
      const auto add = [&](Shells::Norms<Value>& norms, const Value& size) {
        const Value drop = size * unit * (1 / scaled);
        norms.drops += drop;
        norms.energy += drop * drop * scaled;
      };
      add(flows[shell_of_[k]], load.flow.magnitude());
      add(slacks[shell_of_[k]], load.slack);
      if (parent == SpanningTree::kGround) continue;
      loads[parent].flow += load.flow;
      loads[parent].slack += load.slack + loads[parent].flow.magnitude() * kEpsilon;
    }
    const double floor = shells_.bound(slacks);
    return floor < kInfinity ? ProvenError{shells_.bound(flows) + floor, floor} : ProvenError{};
  }

  SpanningTree tree_;
  Shells shells_;
  Buffer<Shells::Number> shell_of_;  // each branch's
};

}  // namespace graphopt::detail
