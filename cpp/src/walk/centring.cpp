#include "walk/centring.hpp"

#include "base/disjoint_sets.hpp"

namespace graphopt::detail {

Centring::Centring(const Laplacian& free_nodes, int labels) : labels_(labels) {
  constexpr Index kFewestALabel = 30, kSampled = 2000;
  const int size = free_nodes.size;
  if (labels < 2 || size < kFewestALabel * labels) return;
  DisjointSets sets(size);
  for (int i = 0; i < size; ++i) {
    free_nodes.for_neighbours(i, [&](int j, double /*weight*/) {
      if (j < i) sets.join(i, j);
    });
  }
  std::vector<int> counts(size);
  for (int i = 0; i < size; ++i) ++counts[sets.find(i)];
  rows_.resize(size);
  Index in_large_parts = 0;
  for (int i = 0; i < size; ++i) {
    if (counts[i] < kFewestALabel * labels) continue;
    rows_[i].part = static_cast<int>(sizes_.size());
    sizes_.push_back(counts[i]);
    in_large_parts += counts[i];
  }
  const Index stride = 1 + in_large_parts / kSampled;
  for (int i = 0, seen = 0; i < size; ++i) {
    rows_[i].part = rows_[sets.find(i)].part;
    if (rows_[i].part >= 0 && seen++ % stride == 0) sample_.push_back(i);
  }
}

void Centring::offer_label() {
  // A label that is rarer than this in a part may be the solver's error, and have no seed there.
  constexpr double kLeastMean = 1e-3;
  constexpr double kFlatQuartiles = 0.1, kLikely = 0.9;
  std::vector<double> means(sizes_.size());
  for (const Row& row : rows_)
    if (row.part >= 0) means[row.part] += row.probability;
  for (Index part = 0; part < length(means); ++part) means[part] /= sizes_[part];
  const int label = static_cast<int>(is_flat_.size()) + 1;
  for (Row& row : rows_) {
    if (row.part < 0 || means[row.part] * labels_ < kLeastMean) continue;
    const double centred = row.probability - means[row.part];
    row.label = centred > row.best ? label : row.label;
    row.best = std::max(row.best, centred);
  }

  std::vector<double> values;
  values.reserve(sample_.size());
  for (const int row : sample_) values.push_back(rows_[row].probability);
  const auto quartile = [&](Index k) {
    const auto place = values.begin() + k * length(values) / 4;
    std::nth_element(values.begin(), place, values.end());
    return *place;
  };
  is_flat_.push_back(quartile(3) - quartile(1) < kFlatQuartiles && quartile(2) < kLikely);
}

}  // namespace graphopt::detail
