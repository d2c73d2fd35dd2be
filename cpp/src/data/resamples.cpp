#include "data/resamples.hpp"

#include <cmath>

namespace graphopt::detail {

std::vector<RowSet> draw_folds(const Observations& observations, int count, Random& random) {
  const Index rows = observations.rows().rows();
  require(count >= 2, "there must be at least two folds");
  require(rows >= Index{3} * count, count, " folds need ", Index{3} * count,
          " rows; lower cv, or use alpha='ebic'");
  const std::vector<int> order = random.permutation(rows);
  std::vector<RowSet> folds;
  for (auto first = order.begin(); first != order.end(); first += length(folds.back()))
    folds.emplace_back(first, first + rows / count + (length(folds) < rows % count ? 1 : 0));
  return folds;
}

std::vector<RowSet> draw_subsamples(const Observations& observations, int count, Random& random) {
  require(count >= 2, "there must be at least two subsamples");
  const Index rows = observations.rows().rows();
  const auto wanted = static_cast<Index>(std::min(10 * std::sqrt(rows), 0.8 * rows));
  std::vector<RowSet> subsamples(count);
  for (RowSet& subsample : subsamples)
    subsample = random.without_replacement(rows, std::min(std::max<Index>(wanted, 3), rows));
  return subsamples;
}

RowSet draw_bootstrap_sample(const Observations& observations, Random& random) {
  const Index rows = observations.rows().rows();
  return random.with_replacement(rows, rows);
}

RowSet draw_subset(const Observations& observations, double share, Random& random) {
  const Index rows = observations.rows().rows();
  return random.without_replacement(rows, std::lrint(share * rows));
}

RowSet other_rows(const Observations& observations, const RowSet& rows) {
  std::vector<bool> is_listed(observations.rows().rows());
  for (const int row : rows) {
    require(row >= 0 && row < length(is_listed), "a resample has row ", row, ", but data has ",
            is_listed.size());
    is_listed[row] = true;
  }
  RowSet others;
  for (int row = 0; row < length(is_listed); ++row)
    if (!is_listed[row]) others.push_back(row);
  return others;
}

}  // namespace graphopt::detail
