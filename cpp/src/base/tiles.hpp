#pragma once

#include "base/dense.hpp"
#include "base/executor.hpp"
#include "base/memory.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {

/// Calls visit(i, j, product) for each i < j for which column i of `left` times column j of
/// `right` exceeds threshold() in magnitude. The threshold is asked for again and again, and may
/// rise. after_strip() is called whenever some more columns have met all the others.
template <class Threshold, class Visit>
void for_large_products(const MatrixView& left, const MatrixView& right, Executor& executor,
                        const Threshold& threshold, const Visit& visit,
                        const std::function<void()>& after_strip = {}) {
  const Index size = checked_int(left.cols(), "columns");
  const Index side = std::min<Index>(size, left.rows() > 4000 ? 256 : 1024);
  Buffer<double> storage(side * side);
  const std::vector<double> zeros(side, 0);
  const std::vector<double> ones(side, 1);
  std::vector<int> found(side);
  const Index strips = size == 0 ? 0 : (size + side - 1) / side;
  Index done = 0;
  for (Index row = 0; row < size; row += side) {
    for (Index col = row; col < size; col += side) {
      Eigen::Map<Matrix> tile(storage.data(), std::min(side, size - row),
                              std::min(side, size - col));
      multiply(left.middleCols(row, tile.rows()), Form::kTransposed,
               right.middleCols(col, tile.cols()), Form::kPlain, tile);
      for (Index j = 0; j < tile.cols(); ++j) {
        const int hits = vector_kernels<double>().outside_box(
            static_cast<int>(row == col ? j : tile.rows()), &tile(0, j), zeros.data(), ones.data(),
            threshold(), 0, found.data());
        for (int hit = 0; hit < hits; ++hit) {
          visit(static_cast<int>(row + found[hit]), static_cast<int>(col + j), tile(found[hit], j));
        }
      }
      executor.report({"tiles", ++done, strips * (strips + 1) / 2});
    }
    if (after_strip) after_strip();
  }
}

}  // namespace graphopt::detail
