#include "walk/error_bound.hpp"

namespace graphopt::detail {

ErrorBound::ErrorBound(SpanningTree tree)
    : tree_(std::move(tree)), shell_of_(tree_.branches.size()) {
  constexpr int kOctavesInShell = 4;
  constexpr int kLeastExponent = -1100;
  std::vector<int> shell_at(-2 * kLeastExponent / kOctavesInShell, -1);
  Buffer<double> to_ground(tree_.branches.size());
  for (Index k = 0; k < tree_.branches.size(); ++k) {
    const auto [node, parent, weight] = tree_.branches[k];
    to_ground[node] = (parent == SpanningTree::kGround ? 0 : to_ground[parent]) + 1 / weight;
    const int exponent = std::ilogb(to_ground[node]);
    int& shell = shell_at[(exponent - kLeastExponent) / kOctavesInShell];
    if (shell < 0) {
      shell = static_cast<int>(shells_.size());
      shells_.push_back({0, std::ldexp(1.0, exponent)});
    }
    shell_of_[k] = static_cast<std::uint16_t>(shell);
    shells_[shell].resistance = std::max(shells_[shell].resistance, to_ground[node]);
  }
}

}  // namespace graphopt::detail
