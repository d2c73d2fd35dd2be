// The minimum cuts for all values of a parameter (Gallo, Grigoriadis and Tarjan, 1989).
#pragma once

#include <limits>

#include "graphopt/flow/grid_cut.hpp"
#include "graphopt/flow/max_flow.hpp"

namespace graphopt {

/// At the parameter t, a node's capacity from the source is source + t source_slope, and likewise
/// that to the sink. Either may be negative, and `source` and `sink` may be +infinity.
/// source_slope - sink_slope must not be positive for one node and negative for another.
struct ParametricTerminals {
  ArrayView<double> source = {};
  ArrayView<double> sink = {};
  ArrayView<double> source_slope = {};  ///< null means 0
  ArrayView<double> sink_slope = {};
};

struct ParametricOptions {
  double lower = -std::numeric_limits<double>::infinity();  ///< the least t of interest
  double upper = std::numeric_limits<double>::infinity();
  Control control;
};

/// The smallest minimum cuts, which are nested.
struct ParametricCut {
  /// Whether the source's side grows with t. A node is on it where t is above the node's threshold,
  /// or otherwise where t is below that.
  bool grows = true;
  std::vector<double> thresholds;  ///< infinite for a node that stays on one side within the bounds
  std::vector<double> breakpoints;  ///< the distinct finite thresholds, in increasing order
  /// Between breakpoints k - 1 and k, the cut's capacity is intercepts[k] + t slopes[k].
  std::vector<double> intercepts;
  std::vector<double> slopes;
};

/// `edges` and `reverse` are as in GridCapacities.
ParametricCut parametric_cut(const Grid& grid, const ParametricTerminals& terminals,
                             const ArrayViews<double>& edges,
                             const ArrayViews<double>& reverse = {},
                             const ParametricOptions& options = {});

/// The terminals are not among the graph's nodes.
ParametricCut parametric_cut(const ArcList<double>& graph, const ParametricTerminals& terminals,
                             const ParametricOptions& options = {});

}  // namespace graphopt
