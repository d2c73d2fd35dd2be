#include "walk/cholesky.hpp"

namespace graphopt::detail {

std::optional<Cholesky> Cholesky::within(const Laplacian& laplacian, double most_work,
                                         double most_entries, Executor& executor) {
  auto pattern = FactorPattern::within(laplacian, most_work, most_entries, executor);
  if (!pattern) return {};
  Cholesky factor(std::move(*pattern));
  factor.eliminate(laplacian, executor);
  return factor;
}

Cholesky Cholesky::like_this(const Laplacian& laplacian, Executor& executor) const {
  FactorPattern pattern{order, position, starts, Buffer<int>(rows.size())};
  std::copy(rows.begin(), rows.end(), pattern.rows.begin());
  Cholesky factor(std::move(pattern));
  factor.eliminate(laplacian, executor);
  return factor;
}

/// Left-looking: each finished column waits in a list at the next row that it will change.
void Cholesky::eliminate(const Laplacian& laplacian, Executor& executor) {
  const int size = laplacian.size;
  pivots_.resize(size);
  std::vector<double> ground(size);
  std::vector<double> column(size, 0);
  std::vector<Index> cursor(starts);
  std::vector<int> first_waiting(size, -1);
  std::vector<int> next_waiting(size);
  const auto enqueue = [&](int j) {
    if (cursor[j] < starts[j + 1])
      next_waiting[j] = std::exchange(first_waiting[rows[cursor[j]]], j);
  };
  for (int k = 0; k < size; ++k) {
    if (k % 16 == 0) executor.poll();
    ground[k] = laplacian.ground[order[k]];
    laplacian.for_neighbours(order[k], [&](int neighbour, double weight) {
      if (position[neighbour] > k) column[position[neighbour]] += weight;
    });
    while (first_waiting[k] >= 0) {
      const int j = first_waiting[k];
      first_waiting[k] = next_waiting[j];
      const double weight = weights_[cursor[j]++];
      const double share = weight / pivots_[j];
      const auto add_paths_through_j = [&](const auto& times_share) {
        ground[k] += times_share(ground[j]);
        for (Index e = cursor[j], end = starts[j + 1]; e < end; ++e)
          column[rows[e]] += times_share(weights_[e]);
      };
      if (share > kFarFromUnderflow) {
        add_paths_through_j([&](double other) { return share * other; });
      } else {
        add_paths_through_j([&](double other) { return weight * (other / pivots_[j]); });
      }
      enqueue(j);
    }
    double pivot = ground[k];
    for (Index e = starts[k]; e < starts[k + 1]; ++e) pivot += column[rows[e]];
    pivots_[k] = pivot;
    for (Index e = starts[k]; e < starts[k + 1]; ++e)
      weights_[e] = std::exchange(column[rows[e]], 0);
    enqueue(k);
  }
}

}  // namespace graphopt::detail
