// Gathers the solutions, a few labels at a time, into probabilities and labels.
#pragma once

#include "graphopt/walk/random_walker.hpp"
#include "walk/dirichlet.hpp"

namespace graphopt::detail {

class Tally {
 public:
  Tally(const Dirichlet& system, const int* seeds, Index nodes, int labels, bool probabilities,
        Executor& executor);

  /// value(row, k) is the solution for label first + k.
  template <class Value>
  void add(int first, int count, const Value& value) {
    for_rows([&](Index row, Index node) {
      for (int k = 0; k < count; ++k) record(row, node, first + k, value(row, k));
    });
  }

  /// Gives the last label what the others left, and normalises.
  Walk finish();

 private:
  template <class Visit>
  void for_rows(const Visit& visit) {
    executor_.for_ranges(system_.rows(), 1 << 15, [&](Index begin, Index end, int /*thread*/) {
      for (Index row = begin; row < end; ++row) visit(row, system_.node_of_row[row]);
    });
  }

  void fill_fixed_nodes();

  void record(Index row, Index node, int label, double value) {
    const double probability = value > 0 ? std::min(value, 1.0) : 0;
    total_[row] = (label == 0 ? 0 : total_[row]) + probability;
    if (walk_.probabilities.size() > 0) walk_.probabilities(node, label) = probability;
    if (label > 0 && probability <= best_[row]) return;
    best_[row] = probability;
    walk_.labels[node] = label + 1;
  }

  const Dirichlet& system_;
  int labels_;
  const int* seeds_;
  Executor& executor_;
  Walk walk_;
  Buffer<double> total_;
  Buffer<double> best_;
};

}  // namespace graphopt::detail
