#include "base/sparse_elimination.hpp"

#include <cmath>
#include <queue>

#include "base/sparse_columns.hpp"

namespace graphopt::detail {
namespace {

using SparseRow = std::vector<std::pair<int, double>>;  // sorted, with the diagonal

/// row - factor * pivot_row, without the pivot's own column.
void subtract_row(SparseRow& row, double factor, const SparseRow& pivot_row, int pivot,
                  SparseRow& merged) {
  merged.clear();
  auto own = row.begin();
  for (const auto& [j, value] : pivot_row) {
    for (; own != row.end() && own->first < j; ++own) merged.push_back(*own);
    const double before = own != row.end() && own->first == j ? (own++)->second : 0;
    if (j != pivot) merged.emplace_back(j, before - factor * value);
  }
  merged.insert(merged.end(), own, row.end());
  row.swap(merged);
}

}  // namespace

double eliminate_sparse_part(SparseMatrix& matrix, Executor& executor) {
  const auto size = static_cast<int>(matrix.cols());
  std::vector<SparseRow> rows(size);
  std::priority_queue<std::pair<Index, int>> shortest;
  for (int j = 0; j < size; ++j) {
    if (!(matrix.coeff(j, j) > 0)) return -kInfinity;
    for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry)
      rows[j].emplace_back(entry.index(), entry.value());
    shortest.emplace(-length(rows[j]), j);
  }
  double total = 0;
  SparseRow merged;
  // A dense step costs left^2 / 2 quick operations, and a sparse one its length^2 slow ones.
  for (int left = size; left > 0 && -shortest.top().first < std::min(left / 60 + 3, 100);) {
    const auto [key, j] = shortest.top();
    shortest.pop();
    if (key != -length(rows[j])) continue;
    if (--left % 256 == 0) executor.poll();
    const SparseRow row = std::exchange(rows[j], {});
    const double pivot = std::lower_bound(row.begin(), row.end(), std::pair(j, -kInfinity))->second;
    if (!(pivot > 0)) return -kInfinity;
    total += std::log(pivot);
    for (const auto& [i, value] : row) {
      if (i == j) continue;
      subtract_row(rows[i], value / pivot, row, j, merged);
      shortest.emplace(-length(rows[i]), i);
    }
  }
  std::vector<int> place(size);
  std::vector<SymmetricEntry> entries;
  int kept = 0;
  for (int j = 0; j < size; ++j) {
    if (!rows[j].empty()) place[j] = kept++;
    for (const auto& [i, value] : rows[j]) {
      if (i <= j) entries.push_back({place[i], place[j], value});
    }
  }
  matrix = symmetric_from_entries(kept, entries);
  return total;
}

}  // namespace graphopt::detail
