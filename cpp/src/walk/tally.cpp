#include "walk/tally.hpp"

namespace graphopt::detail {

Tally::Tally(Index nodes, int labels, bool probabilities)
    : nodes_(nodes), labels_(labels), leaders_(probabilities ? 0 : nodes) {
  if (!probabilities) return;
  walk_.probabilities.resize(nodes, labels);
  prefer_huge_pages(walk_.probabilities.data(), walk_.probabilities.size() * sizeof(double));
}

int Tally::finish_free(Index node) {
  Matrix& probabilities = walk_.probabilities;
  const bool is_kept = probabilities.size() > 0;
  Leader leader = is_kept || labels_ == 1 ? Leader{} : leaders_[node];
  for (int label = 0; is_kept && label + 1 < labels_; ++label)
    leader.offer(label, probabilities(node, label));
  const double rest = std::max(1 - leader.total, 0.0);
  leader.offer(labels_ - 1, rest);
  if (is_kept) probabilities(node, labels_ - 1) = rest;
  if (is_kept && rest == 0) probabilities.row(node) /= leader.total;
  return leader.label + 1;
}

Walk Tally::finish(const int* seeds, const std::uint8_t* is_free, Executor& executor) {
  walk_.labels.assign(seeds, seeds + nodes_);
  walk_.unreached = executor.sum_ranges(nodes_, 1 << 15, [&](Index begin, Index end, int) {
    Index unreached = 0;
    for (Index node = begin; node < end; ++node) {
      if (is_free[node] != 0) {
        walk_.labels[node] = finish_free(node);
        continue;
      }
      // Seeds are certain, and nodes that are left out or unreached have no probability.
      unreached += seeds[node] == 0 ? 1 : 0;
      for (int label = 0; label < walk_.probabilities.cols(); ++label)
        walk_.probabilities(node, label) = seeds[node] == label + 1 ? 1 : 0;
    }
    return unreached;
  });
  return std::move(walk_);
}

}  // namespace graphopt::detail
