// The pass over all pairs of a table's columns, in 16 bits, and first in 8 where that helps.
#pragma once

#include <functional>

#include "base/byte_columns.hpp"
#include "base/sparse_columns.hpp"

namespace graphopt::detail {

/// Columns of unit length, rounded. Their products are then exact, so the rounding bounds the
/// error.
class RoughColumns {
 public:
  /// The sieve serves only for_large_products().
  RoughColumns(const MatrixView& columns, const Vector& scales, Executor& executor,
               bool wants_sieve = true);

  /// Shows visit() each pair i < j whose product, times both scales, may exceed threshold() in
  /// magnitude, with an upper bound on that. If `split` is not 0, i lies before it and j does not.
  /// after_strip() gets the share of the pairs that are done.
  void for_large_products(int split, const std::function<double()>& threshold,
                          const std::function<void(const std::vector<SymmetricEntry>&)>& visit,
                          const std::function<void(double)>& after_strip) const;

  /// For each of the `queries`, the columns whose scaled product with it may be among its `counts`
  /// largest in magnitude.
  std::vector<std::vector<int>> contenders(const RoughColumns& queries,
                                           const std::vector<Index>& counts) const;

 private:
  const int* panel(Index k) const { return panels_.data() + k * depth_ * kPad; }
  void scan(Index first, Index last, Index other, int split, double threshold,
            std::vector<SymmetricEntry>& found) const;

  Executor& executor_;
  int size_, depth_;
  Buffer<int> panels_;  // of kPad columns, with two rows in each number
  Vector scales_, panel_scales_;
  double margin_ = 0;
  std::unique_ptr<ByteColumns> bytes_;  // a first sieve, which changes no answer
};

}  // namespace graphopt::detail
