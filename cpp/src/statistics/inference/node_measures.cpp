#include "graphopt/statistics/node_measures.hpp"

#include "base/check.hpp"

namespace graphopt {

Vector node_measure(const SparseMatrix& weights, NodeMeasure measure,
                    const std::vector<int>& groups, const Control& control) {
  using namespace detail;
  if (measure == NodeMeasure::kCloseness) return path_centrality(weights, control).closeness;
  if (measure == NodeMeasure::kBetweenness) return path_centrality(weights, control).betweenness;
  const bool is_bridge =
      measure == NodeMeasure::kBridgeStrength || measure == NodeMeasure::kBridgeExpectedInfluence;
  const bool is_signed = measure == NodeMeasure::kExpectedInfluence ||
                         measure == NodeMeasure::kBridgeExpectedInfluence;
  require(weights.rows() == weights.cols(), "the weights must be a square matrix");
  require(!is_bridge || length(groups) == weights.cols(), "a bridge needs a group for each node");
  Vector sums = Vector::Zero(weights.cols());
  for (Index j = 0; j < weights.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(weights, j); entry; ++entry) {
      const Index i = entry.row();
      if (i == j || (is_bridge && (groups[i] == groups[j] || std::min(groups[i], groups[j]) < 0)))
        continue;
      sums[j] += measure == NodeMeasure::kDegree ? 1
                 : is_signed                     ? entry.value()
                                                 : std::abs(entry.value());
    }
  }
  return sums;
}

}  // namespace graphopt
