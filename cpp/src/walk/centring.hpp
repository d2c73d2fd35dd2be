// The labels that a walk gives once each label's mean probability is taken from it.
//
// With few seeds a walk forgets where it began, so the probabilities are nearly constant (Nadler et
// al., 2009) and the largest constant wins everywhere. What varies about it still tells the classes
// apart (Calder et al., 2020). Labels come one at a time, so memory does not grow with their
// number.
#pragma once

#include <vector>

#include "walk/laplacian.hpp"

namespace graphopt::detail {

class Centring {
 public:
  /// Each connected part of the free nodes has its own means. Small parts are left as they are.
  Centring(const Laplacian& free_nodes, int labels);

  bool has_large_part() const { return !sizes_.empty(); }

  /// Labels come in order, and the last has what the others leave. at(row) is a probability.
  template <class At>
  void add(const At& at) {
    if (!has_large_part()) return;
    for (Index row = 0; row < length(rows_); ++row) {
      rows_[row].probability = at(row);
      rows_[row].rest -= rows_[row].probability;
    }
    offer_label();
    if (length(is_flat_) + 1 < labels_) return;
    for (Row& row : rows_) row.probability = row.rest;
    offer_label();
  }

  /// From 1, or 0 in a small part.
  int label_at(Index row) const { return rows_[row].label; }

  /// Whether each label is about as likely at most nodes, and far from certain.
  const std::vector<bool>& is_flat() const { return is_flat_; }

 private:
  struct Row {
    double probability = 0, rest = 1, best = -kInfinity;
    int part = -1, label = 0;
  };

  void offer_label();

  int labels_;
  std::vector<Row> rows_;
  std::vector<double> sizes_;  // of the large parts
  std::vector<int> sample_;    // of their rows
  std::vector<bool> is_flat_;
};

}  // namespace graphopt::detail
