#include "statistics/linkage.hpp"

#include <random>

#include "base/disjoint_sets.hpp"
#include "base/tiles.hpp"

namespace graphopt::detail {

/// From a sample of the pairs, about where each variable has a hundred above it.
double Linkage::level_of_sparse_graphs() const {
  const Index size = source_.size();
  std::mt19937_64 random;
  std::vector<double> sample(4 * size);
  for (double& entry : sample) {
    const Index i = static_cast<Index>(random() % size);
    const Index j = (i + 1 + static_cast<Index>(random() % std::max<Index>(size - 1, 1))) % size;
    entry = std::abs(source_(i, j)) * source_.scales()[i] * source_.scales()[j];
  }
  if (size <= 100) return 0;
  std::nth_element(sample.begin(), sample.begin() + 400, sample.end(), std::greater<>());
  return 0.999 * sample[400];
}

/// Kruskal's algorithm.
void Linkage::keep_forest() {
  std::sort(forest_.begin(), forest_.end(),
            [](const auto& a, const auto& b) { return a.value > b.value; });
  DisjointSets sets(source_.size());
  Index kept = 0;
  for (const SymmetricEntry& edge : forest_) {
    if (sets.find(edge.row) == sets.find(edge.col)) continue;
    sets.join(edge.row, edge.col);
    forest_[kept++] = edge;
  }
  forest_.resize(kept);
}

void Linkage::screen(double floor, Executor& executor) {
  const Index most_waiting = 1000000 + 2 * Index{source_.size()};
  const bool is_scaled = !source_.scales().isOnes(0);
  const Matrix scaled =
      is_scaled ? Matrix(source_.columns() * source_.scales().asDiagonal()) : Matrix();
  const double threshold = source_.to_product(floor);
  forest_.clear();
  floor_ = kInfinity;
  const Matrix& columns = is_scaled ? scaled : source_.columns();
  for_large_products(
      columns, columns, executor, [threshold] { return threshold; },
      [&](int i, int j, double product) {
        forest_.push_back({i, j, source_.from_product(std::abs(product))});
        if (length(forest_) > most_waiting) keep_forest();
      });
  keep_forest();
  floor_ = floor;
}

double Linkage::largest(Executor& executor) {
  if (floor_ == kInfinity) screen(level_of_sparse_graphs(), executor);
  return forest_.empty() ? 0 : forest_[0].value;
}

std::vector<std::vector<int>> Linkage::components_above(double threshold, Executor& executor) {
  if (threshold < floor_) screen(0.7 * threshold, executor);
  DisjointSets sets(source_.size());
  for (const SymmetricEntry& edge : forest_) {
    if (edge.value > threshold) sets.join(edge.row, edge.col);
  }
  return sets.sets();
}

}  // namespace graphopt::detail
