// Columns of unit length in 8 bits, which prove most panels of pairs small at twice the speed
// of 16.
#pragma once

#include <array>

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

class ByteColumns {
 public:
  /// Whether this processor has the instructions, and no sum of so many rows can overflow.
  static bool suit(Index rows);

  ByteColumns(const MatrixView& columns, Executor& executor);

  /// Proven bounds on the magnitudes of all products of panel `other`, of kPad columns, with panel
  /// `first` and with the next.
  std::array<double, 2> bounds(Index first, Index other) const;

 private:
  struct Panel {
    double step = 0;   // what a unit stands for
    double error = 0;  // the largest norm of a column's rounding
    std::array<int, kPad> sums{};
  };

  int depth_;
  Buffer<int> values_;  // with four rows in each number, and an empty panel at the end
  std::vector<Panel> panels_;
};

}  // namespace graphopt::detail
