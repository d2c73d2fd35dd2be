// Gathers the solutions, label by label, into probabilities and labels.
#pragma once

#include <cstdint>

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "graphopt/walk/random_walker.hpp"

namespace graphopt::detail {

class Tally {
 public:
  Tally(Index nodes, int labels, bool probabilities);

  /// A node's labels come in order, from 0. All but the last are recorded.
  void record(Index node, int label, double value) {
    const double probability = value > 0 ? std::min(value, 1.0) : 0;
    if (walk_.probabilities.size() > 0) {
      walk_.probabilities(node, label) = probability;
    } else {
      if (label == 0) leaders_[node] = {};
      leaders_[node].offer(label, probability);
    }
  }

  /// Gives the last label what the others left, and normalises.
  Walk finish(const int* seeds, const std::uint8_t* is_free, Executor& executor);

 private:
  struct Leader {
    void offer(int next, double probability) {
      total += probability;
      label = probability > best ? next : label;
      best = std::max(best, probability);
    }
    double total = 0, best = 0;
    int label = 0;
  };

  int finish_free(Index node);

  Index nodes_;
  int labels_;
  Walk walk_;
  Buffer<Leader> leaders_;  // in place of the probabilities
};

}  // namespace graphopt::detail
