#include "walk/tally.hpp"

namespace graphopt::detail {

Tally::Tally(const Dirichlet& system, const int* seeds, Index nodes, int labels, bool probabilities,
             Executor& executor)
    : system_(system),
      labels_(labels),
      executor_(executor),
      total_(system.rows()),
      best_(system.rows()) {
  walk_.labels.assign(seeds, seeds + nodes);
  walk_.unreached = system.unreached;
  if (!probabilities) return;
  walk_.probabilities.resize(nodes, labels);
  prefer_huge_pages(walk_.probabilities.data(), walk_.probabilities.size() * sizeof(double));
  executor.for_each(labels, [&](Index label, int /*thread*/) {
    executor.poll();
    for (Index i = 0; i < nodes; ++i) walk_.probabilities(i, label) = seeds[i] == label + 1 ? 1 : 0;
  });
}

Walk Tally::finish() {
  for_rows([this](Index row, Index node) {
    record(row, node, labels_ - 1, labels_ == 1 ? 1 : 1 - total_[row]);
    if (total_[row] > 1 && walk_.probabilities.size() > 0)
      walk_.probabilities.row(node) /= total_[row];
  });
  return std::move(walk_);
}

}  // namespace graphopt::detail
