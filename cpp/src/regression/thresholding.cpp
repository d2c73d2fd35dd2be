#include "regression/thresholding.hpp"

#include "base/tiles.hpp"

namespace graphopt::detail {

std::vector<SymmetricEntry> large_correlations(const MatrixView& columns, double threshold,
                                               Executor& executor) {
  std::vector<SymmetricEntry> entries;
  for_large_products(
      columns, executor, [threshold] { return threshold; },
      [&](int i, int j, double product) {
        if (entries.size() == entries.capacity()) {
          require_memory(64.0 * entries.size(), message("keeping over ", entries.size(), " edges"),
                         "raise the threshold");
        }
        entries.push_back({i, j, product});
      });
  return entries;
}

std::vector<double> threshold_risks(const MatrixView& columns,
                                    const std::vector<SymmetricEntry>& candidates,
                                    const std::vector<double>& thresholds, Executor& executor) {
  const Index rows = columns.rows();
  const Index folds = std::min<Index>(10, rows);
  struct Changes {
    Vector by_level;  // what keeping an entry adds, filed under how many thresholds it exceeds
    void operator+=(const Changes& other) {
      by_level = by_level.size() == 0 ? other.by_level : by_level + other.by_level;
    }
  };
  const Changes total =
      executor.sum_ranges(length(candidates), 8192, [&](Index begin, Index end, int) {
        executor.poll();
        Changes part{Vector::Zero(length(thresholds) + 1)};
        for (Index e = begin; e < end; ++e) {
          const auto& [i, j, whole] = candidates[e];
          for (Index fold = 0; fold < folds; ++fold) {
            const Index first = fold * rows / folds;
            const auto count = static_cast<int>((fold + 1) * rows / folds - first);
            const double held = vector_kernels<double>().dot(count, columns.col(i).data() + first,
                                                             columns.col(j).data() + first);
            const double test = held * rows / count;
            const double train = (whole - held) * rows / static_cast<double>(rows - count);
            const Index level =
                std::lower_bound(thresholds.begin(), thresholds.end(), std::abs(train)) -
                thresholds.begin();
            part.by_level[level] += train * (train - 2 * test) / folds;
          }
        }
        return part;
      });
  std::vector<double> risks(thresholds.size(), 0);
  for (Index k = 0; k + 1 < total.by_level.size(); ++k)
    risks[k] = total.by_level.tail(length(thresholds) - k).sum();
  return risks;
}

}  // namespace graphopt::detail
