// Building and taking apart sparse symmetric matrices.
#pragma once

#include <vector>

#include "base/check.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

struct SymmetricEntry {
  int row;
  int col;
  double value;
};

/// The matrix with these entries and their mirror images. Give each pair once, in any order.
SparseMatrix symmetric_from_entries(int size, const std::vector<SymmetricEntry>& entries);

/// The non-zeros of a dense matrix's lower triangle, mirrored.
SparseMatrix symmetric_from_lower(const MatrixView& dense);

/// Ones wherever a square matrix of this size, or its transpose, stores an entry off the diagonal.
SparseMatrix checked_pattern(const SparseMatrix& matrix, Index size, const char* name);

/// For compressed matrices of one size.
bool same_pattern(const SparseMatrix& a, const SparseMatrix& b);

/// The connected components of a symmetric matrix's pattern, largest first.
std::vector<std::vector<int>> pattern_components(const SparseMatrix& matrix);

/// The rows and columns `variables`, which must be increasing.
SparseMatrix principal_block(const SparseMatrix& matrix, const std::vector<int>& variables);

/// Puts blocks[k] on the rows and columns variables[k]. Together they cover every index once.
SparseMatrix join_blocks(int size, const std::vector<std::vector<int>>& variables,
                         const std::vector<const SparseMatrix*>& blocks);

}  // namespace graphopt::detail
