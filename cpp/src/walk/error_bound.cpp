#include "walk/error_bound.hpp"

namespace graphopt::detail {

ErrorBound::ErrorBound(SpanningTree tree)
    : tree_(std::move(tree)), shell_of_(tree_.branches.size()) {
  Buffer<double> to_ground(tree_.branches.size());
  for (Index k = 0; k < tree_.branches.size(); ++k) {
    const auto [node, parent, weight] = tree_.branches[k];
    to_ground[node] = (parent == SpanningTree::kGround ? 0 : to_ground[parent]) + 1 / weight;
    shell_of_[k] = shells_.enter(to_ground[node]);
  }
}

}  // namespace graphopt::detail
