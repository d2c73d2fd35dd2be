// Sequential tree-reweighted message passing (Kolmogorov, 2006), which raises a lower bound.
#pragma once

#include "base/memory.hpp"
#include "flow/fields/field.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

class Messages {
 public:
  Messages(const Field& field, const Incidence& incidence);

  /// Through the nodes and back, given an energy that some labelling has, or infinity. Returns a
  /// lower bound, less what the messages' rounding may have added.
  double sweep(double upper_bound, Executor& executor);

  /// Each node's best label in turn, given the earlier ones' labels and the later ones' messages.
  Labels labelling() const;

 private:
  /// The entries from (row, column) on. A truncated table has few diagonals that hold anything but
  /// its largest entry, and only those are read.
  struct Diagonal {
    int row, column;
    Eigen::ArrayXd entries;
  };

  double* message(Incidence::End end) { return &messages_[Index{end.place / 2} * labels_]; }
  double pass(bool is_forward, double cap, Executor& executor);
  void send(Incidence::End end, const double* from, double* to) const;

  const Field& field_;
  const Incidence& incidence_;
  int labels_;
  Buffer<double> messages_;          // one for each edge, toward the end that is visited next
  std::vector<double> ranges_;       // of each table, which its messages do not exceed
  std::vector<Diagonal> diagonals_;  // of a shared table
  double largest_ = 0;
};

}  // namespace graphopt::detail
