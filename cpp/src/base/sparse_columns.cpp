#include "base/sparse_columns.hpp"

#include <algorithm>

#include "base/disjoint_sets.hpp"

namespace graphopt::detail {
namespace {

/// A compressed matrix with room for counts[j] entries in column j, for the caller to fill.
SparseMatrix with_column_sizes(const std::vector<int>& counts) {
  SparseMatrix matrix(length(counts), length(counts));
  Index total = 0;
  for (Index j = 0; j < length(counts); ++j) {
    total += counts[j];
    matrix.outerIndexPtr()[j + 1] = checked_int(total, "non-zeros");
  }
  matrix.resizeNonZeros(total);
  return matrix;
}

/// Appends entries to the columns of such a matrix.
class ColumnFiller {
 public:
  explicit ColumnFiller(SparseMatrix& matrix)
      : matrix_(matrix), next_(matrix.outerIndexPtr(), matrix.outerIndexPtr() + matrix.cols()) {}

  void add(Index row, Index col, double value) {
    const int place = next_[col]++;
    matrix_.innerIndexPtr()[place] = static_cast<int>(row);
    matrix_.valuePtr()[place] = value;
  }

 private:
  SparseMatrix& matrix_;
  std::vector<int> next_;
};

}  // namespace

SparseMatrix symmetric_from_entries(int size, const std::vector<SymmetricEntry>& entries) {
  std::vector<int> counts(size, 0);
  for (const SymmetricEntry& entry : entries) {
    ++counts[entry.col];
    if (entry.row != entry.col) ++counts[entry.row];
  }
  SparseMatrix unsorted = with_column_sizes(counts);
  ColumnFiller first(unsorted);
  for (const SymmetricEntry& entry : entries) {
    first.add(entry.row, entry.col, entry.value);
    if (entry.row != entry.col) first.add(entry.col, entry.row, entry.value);
  }
  // Transposing a symmetric matrix changes nothing, and sorts each column.
  SparseMatrix sorted = with_column_sizes(counts);
  ColumnFiller second(sorted);
  for (int j = 0; j < size; ++j) {
    for (SparseMatrix::InnerIterator entry(unsorted, j); entry; ++entry) {
      second.add(j, entry.row(), entry.value());
    }
  }
  return sorted;
}

SparseMatrix symmetric_from_lower(const MatrixView& dense) {
  const auto for_each_entry = [&](const auto& visit) {
    for (Index j = 0; j < dense.cols(); ++j) {
      for (Index i = j; i < dense.rows(); ++i) {
        if (dense(i, j) == 0) continue;
        visit(i, j, dense(i, j));
        if (i != j) visit(j, i, dense(i, j));
      }
    }
  };
  std::vector<int> counts(dense.cols(), 0);
  for_each_entry([&](Index /*row*/, Index col, double /*value*/) { ++counts[col]; });
  SparseMatrix matrix = with_column_sizes(counts);
  ColumnFiller filler(matrix);
  for_each_entry([&](Index row, Index col, double value) { filler.add(row, col, value); });
  return matrix;
}

SparseMatrix checked_pattern(const SparseMatrix& matrix, Index size, const char* name) {
  require(matrix.rows() == size && matrix.cols() == size, name, " is ", matrix.rows(), " by ",
          matrix.cols(), ", but there are ", size, " variables");
  SparseMatrix pattern = matrix + SparseMatrix(matrix.transpose());
  pattern.prune([](Index i, Index j, double /*value*/) { return i != j; });
  pattern.coeffs().setOnes();
  return pattern;
}

bool same_pattern(const SparseMatrix& a, const SparseMatrix& b) {
  return a.nonZeros() == b.nonZeros() &&
         std::equal(a.outerIndexPtr(), a.outerIndexPtr() + a.cols(), b.outerIndexPtr()) &&
         std::equal(a.innerIndexPtr(), a.innerIndexPtr() + a.nonZeros(), b.innerIndexPtr());
}

std::vector<std::vector<int>> pattern_components(const SparseMatrix& matrix) {
  DisjointSets sets(static_cast<int>(matrix.cols()));
  for (int j = 0; j < matrix.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry) sets.join(entry.index(), j);
  }
  return sets.sets();
}

SparseMatrix principal_block(const SparseMatrix& matrix, const std::vector<int>& variables) {
  if (length(variables) == matrix.cols()) return matrix;
  SparseMatrix block(length(variables), length(variables));
  for (Index j = 0; j < length(variables); ++j) {
    block.startVec(j);
    for (SparseMatrix::InnerIterator entry(matrix, variables[j]); entry; ++entry) {
      const auto place = std::lower_bound(variables.begin(), variables.end(), entry.index());
      if (place == variables.end() || *place != entry.index()) continue;
      block.insertBack(place - variables.begin(), j) = entry.value();
    }
  }
  block.finalize();
  return block;
}

SparseMatrix join_blocks(int size, const std::vector<std::vector<int>>& variables,
                         const std::vector<const SparseMatrix*>& blocks) {
  std::vector<int> counts(size);
  for (Index k = 0; k < length(blocks); ++k) {
    const int* starts = blocks[k]->outerIndexPtr();
    for (Index j = 0; j < blocks[k]->cols(); ++j)
      counts[variables[k][j]] = starts[j + 1] - starts[j];
  }
  SparseMatrix matrix = with_column_sizes(counts);
  ColumnFiller filler(matrix);
  for (Index k = 0; k < length(blocks); ++k) {
    for (Index j = 0; j < blocks[k]->cols(); ++j) {
      for (SparseMatrix::InnerIterator entry(*blocks[k], j); entry; ++entry) {
        filler.add(variables[k][entry.row()], variables[k][j], entry.value());
      }
    }
  }
  return matrix;
}

}  // namespace graphopt::detail
