// Sequential tree-reweighted message passing (Kolmogorov, 2006), which raises a lower bound.
#pragma once

#include "base/memory.hpp"
#include "fields/field.hpp"

namespace graphopt::detail {

class Messages {
 public:
  Messages(const Field& field, const Incidence& incidence);

  /// Through the nodes and back. Returns a lower bound.
  double sweep(Executor& executor);

  /// Each node's best label in turn, given the earlier ones' labels and the later ones' messages.
  Labels labelling() const;

 private:
  /// A table in one direction. Most of a truncated one is its largest entry, and need not be read.
  struct Rows {
    std::vector<double> entries;
    std::vector<std::pair<int, int>> spans;  // of each row's lesser entries
    double largest;
  };

  Rows rows_of(bool is_transposed) const;
  double* message(Incidence::End end) { return &messages_[Index{end.place / 2} * labels_]; }
  double pass(bool is_forward, Executor& executor);
  void send(Incidence::End end, const double* from, double* to) const;

  const Field& field_;
  const Incidence& incidence_;
  int labels_;
  Buffer<double> messages_;   // one for each edge, toward the end that is visited next
  std::vector<Rows> shared_;  // from the tail, and from the head
};

}  // namespace graphopt::detail
