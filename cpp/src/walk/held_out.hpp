// Deals seeds into folds, so that each can be predicted from the others.
#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "base/executor.hpp"

namespace graphopt::detail {

constexpr int kSeedFolds = 3;

struct FoldedSeed {
  Index group;    ///< its class, which must keep a seed in every fold
  double degree;  ///< deals them evenly, and much the same however the nodes are numbered
  int node;
  int fold = 0;
};

/// Leaves out each seed that is alone in its group.
inline std::vector<FoldedSeed> deal_into_folds(std::vector<FoldedSeed> seeds) {
  std::sort(seeds.begin(), seeds.end(), [](const FoldedSeed& a, const FoldedSeed& b) {
    return std::tie(a.group, a.degree, a.node) < std::tie(b.group, b.degree, b.node);
  });
  std::vector<FoldedSeed> dealt;
  for (Index first = 0, end = 0; first < length(seeds); first = end) {
    while (end < length(seeds) && seeds[end].group == seeds[first].group) ++end;
    for (Index k = first; k < end && end - first > 1; ++k) {
      seeds[k].fold = static_cast<int>((k - first) % kSeedFolds);
      dealt.push_back(seeds[k]);
    }
  }
  return dealt;
}

}  // namespace graphopt::detail
