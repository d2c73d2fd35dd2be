// Correlations that must be found one pair at a time.
#include <cmath>
#include <numeric>

#include "base/dense.hpp"
#include "base/executor.hpp"
#include "base/memory.hpp"
#include "data/ranks.hpp"
#include "graphopt/regression/correlation.hpp"

namespace graphopt {
namespace detail {
namespace {

double pearson_of_complete_rows(const double* x, const double* y, Index rows) {
  // Sums are taken about the first complete row, so that a constant has exactly no variance.
  Index first = 0;
  while (first < rows && std::isnan(x[first] + y[first])) ++first;
  double count = 0;
  double sum_x = 0;
  double sum_y = 0;
  double xx = 0;
  double yy = 0;
  double xy = 0;
  for (Index k = first; k < rows; ++k) {
    const double a = x[k] - x[first];
    const double b = y[k] - y[first];
    if (std::isnan(a + b)) continue;
    ++count;
    sum_x += a;
    sum_y += b;
    xx += a * a;
    yy += b * b;
    xy += a * b;
  }
  const double spread =
      std::sqrt(xx - sum_x * sum_x / count) * std::sqrt(yy - sum_y * sum_y / count);
  return count >= 3 && spread > 0 ? std::clamp((xy - sum_x * sum_y / count) / spread, -1.0, 1.0)
                                  : kNaN;
}

/// Counts, in order of x, the earlier rows below and above each y, with a Fenwick tree.
class KendallCounter {
 public:
  double tau(const Ranking& x, const Ranking& y) {
    tree_.assign(y.distinct + 1, 0);
    equal_.assign(y.distinct + 1, 0);
    Index seen = 0;
    Index balance = 0;  // concordant pairs less discordant ones
    Index untied_in_x = 0;
    Index untied_in_y = 0;
    for (Index begin = 0, end = 0; begin < length(x.order); begin = end) {
      for (; end < length(x.order) && x.rank[x.order[end]] == x.rank[x.order[begin]]; ++end) {
        const int rank = y.rank[x.order[end]];
        if (rank == 0) continue;
        balance += 2 * count_below(rank) + equal_[rank] - seen;
        untied_in_x += seen;
      }
      for (Index k = begin; k < end; ++k) {
        const int rank = y.rank[x.order[k]];
        if (rank == 0) continue;
        untied_in_y += seen++ - equal_[rank]++;
        for (Index node = rank; node <= y.distinct; node += node & -node) ++tree_[node];
      }
    }
    const double pairs =
        std::sqrt(static_cast<double>(untied_in_x) * static_cast<double>(untied_in_y));
    return seen >= 3 && pairs > 0 ? static_cast<double>(balance) / pairs : kNaN;
  }

 private:
  Index count_below(int rank) const {
    Index count = 0;
    for (int node = rank - 1; node > 0; node &= node - 1) count += tree_[node];
    return count;
  }

  std::vector<int> tree_;
  std::vector<int> equal_;
};

}  // namespace
}  // namespace detail

Matrix pairwise_correlation(const MatrixView& data, Association association,
                            const Control& control) {
  using namespace detail;
  const int rows = checked_int(data.rows(), "rows");
  const Index size = data.cols();
  require(!data.array().isInf().any(), "data holds an infinite value");
  require_memory(24.0 * size * size, message("correlating ", size, " variables pair by pair"),
                 "fill in the missing values and use Pearson, Spearman or nonparanormal "
                 "correlations, which need "
                 "no full matrix");
  Executor executor(control);
  const bool by_rank = association == Association::kKendall;
  std::vector<Ranking> rankings(by_rank ? size : 0);
  executor.for_each(length(rankings), [&](Index j, int /*thread*/) {
    executor.poll();
    rankings[j] = Ranking(data.col(j).data(), rows);
  });
  Matrix result = Matrix::Identity(size, size);
  PerThread<KendallCounter> counters(executor);
  executor.for_each(size, [&](Index j, int thread) {
    executor.report({"columns", j + 1, size});
    for (Index i = j + 1; i < size; ++i) {
      if (rows > 1000) executor.poll();
      result(i, j) = by_rank
                         ? counters[thread].tau(rankings[j], rankings[i])
                         : pearson_of_complete_rows(data.col(i).data(), data.col(j).data(), rows);
    }
  });
  mirror_lower(result);
  return result;
}

}  // namespace graphopt
