#include "walk/tally.hpp"

namespace graphopt::detail {

Tally::Tally(const Dirichlet& system, const int* seeds, Index nodes, int labels, bool probabilities,
             Executor& executor)
    : system_(system),
      labels_(labels),
      seeds_(seeds),
      executor_(executor),
      total_(system.rows()),
      best_(system.rows()) {
  walk_.labels.assign(seeds, seeds + nodes);
  walk_.unreached = system.unreached;
  if (!probabilities) return;
  walk_.probabilities.resize(nodes, labels);
  prefer_huge_pages(walk_.probabilities.data(), walk_.probabilities.size() * sizeof(double));
}

/// Seeds are certain, and nodes that are left out or unreached have no probability.
void Tally::fill_fixed_nodes() {
  for (Index node = 0, row = 0; node < walk_.probabilities.rows(); ++node) {
    if (row < system_.rows() && system_.node_of_row[row] == node) {
      ++row;
      continue;
    }
    walk_.probabilities.row(node).setZero();
    if (seeds_[node] > 0) walk_.probabilities(node, seeds_[node] - 1) = 1;
  }
}

Walk Tally::finish() {
  fill_fixed_nodes();
  for_rows([this](Index row, Index node) {
    record(row, node, labels_ - 1, labels_ == 1 ? 1 : 1 - total_[row]);
    if (total_[row] > 1 && walk_.probabilities.size() > 0)
      walk_.probabilities.row(node) /= total_[row];
  });
  return std::move(walk_);
}

}  // namespace graphopt::detail
