#include "base/wire.hpp"

namespace graphopt::detail {

void Archive::visit(SparseMatrix& matrix) {
  if (!matrix.isCompressed()) {
    SparseMatrix compressed = matrix;
    compressed.makeCompressed();
    return visit(compressed);
  }
  const Index rows = visit_count(matrix.rows()), cols = visit_count(matrix.cols());
  const Index entries = visit_count(matrix.nonZeros());
  if (is_reading_) {
    matrix.resize(rows, cols);
    matrix.resizeNonZeros(entries);
  }
  visit_array(matrix.outerIndexPtr(), cols + 1);
  visit_array(matrix.innerIndexPtr(), entries);
  visit_array(matrix.valuePtr(), entries);
}

void Archive::visit(BorrowedMatrix& matrix) {
  (*this)(matrix.rows, matrix.cols);
  const std::size_t bytes = matrix.rows * matrix.cols * sizeof(double);
  if (is_reading_) {
    matrix.data = reinterpret_cast<const double*>(take(bytes));
    matrix.stride = matrix.rows;
    return;
  }
  written_.reserve(written_.size() + bytes);
  for (Index j = 0; j < matrix.cols; ++j)
    visit_array(const_cast<double*>(matrix.data + j * matrix.stride), matrix.rows);
}

}  // namespace graphopt::detail
