#include "walk/cholesky.hpp"

#include <Eigen/OrderingMethods>

#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {
namespace {

std::vector<int> minimum_degree_order(const Laplacian& laplacian) {
  Eigen::SparseMatrix<float> pattern(laplacian.size, laplacian.size);
  pattern.resizeNonZeros(checked_int(2 * (laplacian.entries + laplacian.size), "edges") / 2);
  int count = 0;
  for (int j = 0; j < laplacian.size; ++j) {
    pattern.innerIndexPtr()[count++] = j;
    laplacian.for_neighbours(j, [&](int i, double /*weight*/) {
      if (i > j) pattern.innerIndexPtr()[count++] = i;
    });
    pattern.outerIndexPtr()[j + 1] = count;
  }
  pattern.resizeNonZeros(count);
  pattern.coeffs().setOnes();
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
  Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Lower>(), order);
  return {order.indices().data(), order.indices().data() + laplacian.size};
}

}  // namespace

std::optional<Cholesky> Cholesky::within(const Laplacian& laplacian, double most_work,
                                         double most_entries, Executor& executor) {
  Cholesky factor;
  if (laplacian.size == 0) return factor;
  factor.order_ = minimum_degree_order(laplacian);
  factor.position_.resize(laplacian.size);
  for (int k = 0; k < laplacian.size; ++k) factor.position_[factor.order_[k]] = k;
  if (!factor.find_pattern(laplacian, most_work, most_entries, executor)) return {};
  factor.eliminate(laplacian, executor);
  return factor;
}

/// A row's non-zeros lie on the paths from its earlier neighbours up the elimination tree.
template <class Visit>
void Cholesky::for_row_pattern(const Laplacian& laplacian, int row, std::vector<int>& parent,
                               std::vector<int>& seen, const Visit& visit) const {
  laplacian.for_neighbours(order_[row], [&](int neighbour, double /*weight*/) {
    for (int k = position_[neighbour]; k < row && seen[k] != row; k = parent[k]) {
      if (parent[k] < 0) parent[k] = row;
      seen[k] = row;
      visit(k);
    }
  });
}

bool Cholesky::find_pattern(const Laplacian& laplacian, double most_work, double most_entries,
                            Executor& executor) {
  const int size = laplacian.size;
  std::vector<int> parent(size, -1);
  std::vector<int> seen(size, -1);
  std::vector<Index> next(size, 0);
  Index work = 0;
  Index entries = 0;
  for (int row = 0; row < size; ++row) {
    if (row % 256 == 0) executor.poll();
    for_row_pattern(laplacian, row, parent, seen, [&](int k) {
      work += ++next[k];
      ++entries;
    });
    if (static_cast<double>(work) > most_work || static_cast<double>(entries) > most_entries)
      return false;
  }
  require_memory(12.0 * entries, "a direct solve", "use the multigrid solver");
  starts_.assign(size + 1, 0);
  for (int k = 0; k < size; ++k) starts_[k + 1] = starts_[k] + std::exchange(next[k], starts_[k]);
  rows_ = Buffer<int>(entries);
  weights_ = Buffer<double>(entries);
  seen.assign(size, -1);
  for (int row = 0; row < size; ++row) {
    if (row % 256 == 0) executor.poll();
    for_row_pattern(laplacian, row, parent, seen, [&](int k) { rows_[next[k]++] = row; });
  }
  return true;
}

/// Left-looking: each finished column waits in a list at the next row that it will change.
void Cholesky::eliminate(const Laplacian& laplacian, Executor& executor) {
  const int size = laplacian.size;
  pivots_.resize(size);
  std::vector<double> ground(size);
  std::vector<double> column(size, 0);
  std::vector<Index> cursor(starts_);
  std::vector<int> first_waiting(size, -1);
  std::vector<int> next_waiting(size);
  const auto enqueue = [&](int j) {
    if (cursor[j] < starts_[j + 1])
      next_waiting[j] = std::exchange(first_waiting[rows_[cursor[j]]], j);
  };
  for (int k = 0; k < size; ++k) {
    if (k % 16 == 0) executor.poll();
    ground[k] = laplacian.ground[order_[k]];
    laplacian.for_neighbours(order_[k], [&](int neighbour, double weight) {
      if (position_[neighbour] > k) column[position_[neighbour]] += weight;
    });
    while (first_waiting[k] >= 0) {
      const int j = first_waiting[k];
      first_waiting[k] = next_waiting[j];
      const double weight = weights_[cursor[j]++];
      const double share = weight / pivots_[j];
      const auto add_paths_through_j = [&](const auto& times_share) {
        ground[k] += times_share(ground[j]);
        for (Index e = cursor[j], end = starts_[j + 1]; e < end; ++e)
          column[rows_[e]] += times_share(weights_[e]);
      };
      if (share > kFarFromUnderflow) {
        add_paths_through_j([&](double other) { return share * other; });
      } else {
        add_paths_through_j([&](double other) { return weight * (other / pivots_[j]); });
      }
      enqueue(j);
    }
    double pivot = ground[k];
    for (Index e = starts_[k]; e < starts_[k + 1]; ++e) pivot += column[rows_[e]];
    pivots_[k] = pivot;
    for (Index e = starts_[k]; e < starts_[k + 1]; ++e)
      weights_[e] = std::exchange(column[rows_[e]], 0);
    enqueue(k);
  }
}

}  // namespace graphopt::detail
