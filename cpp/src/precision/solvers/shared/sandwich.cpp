#include "precision/solvers/shared/sandwich.hpp"

#include "base/dense.hpp"

namespace graphopt::detail {

Vector sandwich_on_pattern(const SparseMatrix& precision, const std::vector<SymmetricEntry>& x,
                           Executor& executor) {
  const auto size = static_cast<int>(precision.cols());
  const SparseMatrix middle = symmetric_from_entries(size, x);
  Vector result(x.size());
  constexpr double kDenseAdvantage = 8;  // in multiplications a second
  if (kDenseAdvantage * precision.nonZeros() * middle.nonZeros() > std::pow(size, 4)) {
    const Matrix dense = precision, whole = product(dense, product(Matrix(middle), dense));
    for (Index k = 0; k < result.size(); ++k) result[k] = whole(x[k].row, x[k].col);
    return result;
  }
  std::vector<std::vector<Index>> in_column(size);
  for (Index k = 0; k < result.size(); ++k) in_column[x[k].col].push_back(k);
  PerThread<Vector> halves(executor, Vector(Vector::Zero(size)));
  executor.for_ranges(size, 64, [&](Index begin, Index end, int thread) {
    executor.poll();
    Vector& half = halves[thread];
    for (Index j = begin; j < end; ++j) {
      for (SparseMatrix::InnerIterator entry(precision, j); entry; ++entry)
        half += entry.value() * middle.col(entry.row());
      for (const Index k : in_column[j]) result[k] = precision.col(x[k].row).dot(half);
      for (SparseMatrix::InnerIterator entry(precision, j); entry; ++entry)
        for (SparseMatrix::InnerIterator touched(middle, entry.row()); touched; ++touched)
          half[touched.row()] = 0;
    }
  });
  return result;
}

}  // namespace graphopt::detail
