// What the stepwise search charges for an edge.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "base/check.hpp"

namespace graphopt::detail {

/// What the penalties are estimated from.
struct GraphSummary {
  std::vector<int> degrees;
  double strength = 0;    ///< the edges' median statistic
  double positive = 0.5;  ///< the share of them with a positive partial correlation

  /// By the neighbours that their ends share (none, one, more): how many pairs, and how many edges.
  /// All 0 if they were not counted.
  std::array<double, 3> pairs_sharing{}, edges_sharing{};
};

/// Twice the log of the prior odds against an edge, plus the Occam factor of its weight.
///
/// A true edge's z-score is normal with variance 1 + g. The odds of an edge are the graph's, times
/// (degree + a) / (mean degree + a) for each end, as if each node drew its propensity from a gamma
/// law of shape a, and times the frequency of its sign. Where noise makes single edges faint, they
/// are also multiplied by how much likelier an edge is between nodes that share neighbours, as the
/// items of one scale do. The constants were fitted on simulated networks.
class EdgePenalties {
 public:
  EdgePenalties(const GraphSummary& graph, double pairs, double rows)
      : rows_(rows), positive_(std::clamp(graph.positive, 0.03, 0.97)) {
    const double size = length(graph.degrees);
    double squares = 0;
    for (const int degree : graph.degrees) {
      mean_degree_ += degree / size;
      squares += degree * (degree / size);
    }
    const double density = (mean_degree_ * size / 2 + 0.5) / (pairs + 1);
    const double beyond_chance = squares - mean_degree_ * (mean_degree_ + 1 - density);
    constexpr double kMostInequality = 0.7;  // more lets hubs collect false edges
    inequality_ =
        std::clamp(beyond_chance / (mean_degree_ * mean_degree_ + 1e-9), 0.0, kMostInequality);

    const double g = std::max(graph.strength, 8.0);
    steepness_ = 1 + 1 / g;
    const double even_odds = std::log1p(g) + 2 * std::log((1 - density) / density);
    // Where the edges found barely clear the penalty, many more lie just below it, and the graph's
    // density is an underestimate.
    const double rebate = std::min(5 * even_odds / g - 0.5, 2.5);
    constexpr double kLeastPenalty = 6.5;  // so that a dense graph does not take every pair
    base_ = std::max(even_odds - rebate, kLeastPenalty);

    constexpr double kPriorPairs = 10;  // at the graph's own density
    const auto log_odds = [](double share) { return std::log(share / (1 - share)); };
    for (int shared = 1; shared < 3; ++shared) {
      if (graph.pairs_sharing[shared] == 0) continue;
      const double share = (graph.edges_sharing[shared] + kPriorPairs * density) /
                           (graph.pairs_sharing[shared] + kPriorPairs);
      rebates_[shared] = std::max(2 * (log_odds(share) - log_odds(density)), 0.0);
    }
  }

  bool rewards_triangles() const { return rebates_[1] > 0 || rebates_[2] > 0; }

  /// The penalty of an edge whose ends have these shares, and this many neighbours in common.
  double total(double shares, int shared) const {
    constexpr double kLeast = 2;  // a lower one fills in every triangle, whatever the data says
    return shared == 0 ? shares
                       : std::min(std::max(shares - rebates_[std::min(shared, 2)], kLeast), shares);
  }

  double least_total(double shares) const { return std::min(total(shares, 1), total(shares, 2)); }

  /// A node's share of the penalty of one more edge, when it has this many.
  double share(int degree) const {
    constexpr double kLeastShare = 2;
    const double freedom = rows_ - degree - 2.5;
    if (freedom < rows_ / 3) return kInfinity;
    const double propensity = (1 + inequality_ * degree) / (1 + inequality_ * mean_degree_);
    return steepness_ * std::max(base_ / 2 - 2 * std::log(propensity), kLeastShare) * (rows_ - 1) /
           freedom;
  }

  /// What an edge of this sign pays on top.
  double for_sign(bool is_positive) const {
    return -2 * std::log(2 * (is_positive ? positive_ : 1 - positive_));
  }

 private:
  double rows_;
  double positive_;
  double mean_degree_ = 0;
  double inequality_ = 0;  // 1 / a
  double steepness_ = 1;
  double base_ = 0;
  std::array<double, 3> rebates_{};
};

}  // namespace graphopt::detail
