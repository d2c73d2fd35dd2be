// Maximum-flow problems in the format of the first DIMACS implementation challenge.
//
//   c a comment
//   p max NODES ARCS
//   n NODE s
//   n NODE t
//   a TAIL HEAD CAPACITY
//
// A file numbers its nodes from 1, and the library from 0. The reader also takes several sources or
// sinks, and capacities that are real numbers or "inf".
#pragma once

#include <string>
#include <string_view>
#include <variant>

#include "graphopt/flow/max_flow.hpp"

namespace graphopt {

template <class Capacity>
struct FlowProblem {
  int nodes = 0;
  std::vector<int> tails, heads;  ///< in the file's order
  std::vector<Capacity> capacity;
  Terminals terminals;

  /// The view that max_flow() takes.
  ArcList<Capacity> graph() const {
    return {nodes, static_cast<std::ptrdiff_t>(tails.size()), tails.data(), heads.data(),
            capacity.data()};
  }
};

/// Of integers, if every capacity is written as one.
using DimacsProblem = std::variant<FlowProblem<std::int64_t>, FlowProblem<double>>;

/// Throws InvalidInput with the line at fault, or OutOfMemory.
DimacsProblem parse_dimacs(std::string_view text, const Control& control = {});

DimacsProblem read_dimacs(const std::string& path, const Control& control = {});

/// The text of a file, for std::int64_t or double capacities. So that other solvers can read it,
/// several sources or sinks are joined to one more node, and an infinite capacity is written as one
/// that exceeds all the finite ones together.
template <class Capacity>
std::string format_dimacs(const ArcList<Capacity>& graph, const Terminals& terminals,
                          const Control& control = {});

/// The line "s VALUE" of a solution, for a Cut's flow.
std::string format_dimacs_value(Int128 flow);
std::string format_dimacs_value(double flow);

}  // namespace graphopt
