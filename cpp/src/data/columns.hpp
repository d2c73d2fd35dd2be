// What is done to one column of a table at a time.
#pragma once

#include "base/dense.hpp"
#include "base/executor.hpp"

namespace graphopt::detail {

using ColumnRef = Eigen::Ref<Vector>;

struct ColumnMoments {
  double mean;
  double deviation;  ///< with divisor n
};

/// Of the values that are present, and NaN if none is.
ColumnMoments moments_of(const VectorView& values);

/// Centres finite values that vary, and scales them to unit length. Returns their standard
/// deviation.
double make_unit_length(ColumnRef column);

/// Runs task(j) for each column, on enough rows at a time to be worth a thread, and hears a request
/// to stop between them.
template <class Task>
void for_each_column(const MatrixView& table, Executor& executor, const Task& task) {
  constexpr Index kValuesPerPiece = 50000;
  const Index grain = std::max<Index>(kValuesPerPiece / std::max<Index>(table.rows(), 1), 1);
  executor.for_ranges(table.cols(), grain, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    for (Index j = begin; j < end; ++j) task(j);
  });
}

/// columns' * columns, a stretch of rows at a time if it would otherwise be deaf for long.
Matrix column_products(const MatrixView& columns, Executor& executor);

}  // namespace graphopt::detail
