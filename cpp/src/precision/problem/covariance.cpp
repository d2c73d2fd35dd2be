// Checks the input, and splits it exactly into components (Witten, Friedman and Simon, 2011).
#include <cmath>

#include "base/disjoint_sets.hpp"
#include "base/memory.hpp"
#include "base/vector_kernels.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt::detail {
namespace {

// Differences between S_ij and S_ji, as fractions of sqrt(S_ii S_jj).
constexpr double kHarmlessAsymmetry = 1e-15;
constexpr double kRoundingAsymmetry = 1e-5;  // float32 sums over many rows reach 1e-6

constexpr int kScanTile = 128;

std::string entry_name(const char* matrix, const std::vector<std::string>& names, Index i,
                       Index j) {
  return message(matrix, "[", name_of(names, i), ", ", name_of(names, j), "]");
}

void check_finite_entry(const MatrixView& cov, const std::vector<std::string>& names, Index i,
                        Index j) {
  if (std::isfinite(cov(i, j))) return;
  refuse(entry_name("cov", names, i, j), " is ", std::isnan(cov(i, j)) ? "NaN" : "infinite",
         "; remove or fill the missing values before computing the covariance");
}

Vector checked_deviations(const MatrixView& cov, const std::vector<std::string>& names) {
  require(cov.rows() == cov.cols(), "cov must be square, but is ", cov.rows(), " by ", cov.cols(),
          "; if this is a table of data, pass its covariance or use learn_network");
  require(cov.rows() > 0, "cov is empty; it needs at least one variable");
  require(names.empty() || length(names) == cov.rows(), "there are ", names.size(), " names for ",
          cov.rows(), " variables");
  for (Index j = 0; j < cov.rows(); ++j) {
    check_finite_entry(cov, names, j, j);
    if (cov(j, j) >= 1e-300) continue;
    if (cov(j, j) < 0) {
      refuse(entry_name("cov", names, j, j), " is ", cov(j, j), ", but a variance cannot be ",
             "negative; if this is a table of data, pass its covariance or use learn_network");
    }
    refuse("variable ", name_of(names, j), " has zero variance in cov; drop that constant column");
  }
  return cov.diagonal().cwiseSqrt();
}

/// One thread's share of a pass over the lower triangle.
struct Scan {
  explicit Scan(int size) : sets(size) {}

  /// Joins j to each row in [first, first + count) whose entry exceeds its threshold.
  void join_large(int j, int first, int count, const double* entries, double threshold,
                  const MatrixView* thresholds) {
    const int hits = vector_kernels<double>().outside_box(
        count, entries, zeros.data(),
        thresholds != nullptr ? thresholds->col(j).data() + first : ones.data(),
        thresholds != nullptr ? 1 : threshold, 0, found.data());
    for (int hit = 0; hit < hits; ++hit) sets.join(j, first + found[hit]);
  }

  DisjointSets sets;
  bool lopsided = false;
  PaddedMatrix<double> mirror{kScanTile, kScanTile};
  std::vector<double> zeros = std::vector<double>(kScanTile, 0);
  std::vector<double> ones = std::vector<double>(kScanTile, 1);
  std::vector<int> found = std::vector<int>(kScanTile);
};

/// Calls visit(scan, first row, rows, first column, columns) for each tile on or below the
/// diagonal.
template <class Visit>
std::vector<std::vector<int>> scan_tiles(int size, PerThread<Scan>& scans, Executor& executor,
                                         const Visit& visit) {
  executor.for_ranges(size, kScanTile, [&](Index begin, Index end, int thread) {
    executor.poll();
    const auto first = static_cast<int>(begin);
    for (int row = first; row < size; row += kScanTile) {
      visit(scans[thread], row, std::min(kScanTile, size - row), first,
            static_cast<int>(end - begin));
    }
  });
  for (int thread = 1; thread < scans.size(); ++thread) scans[0].sets.absorb(scans[thread].sets);
  return scans[0].sets.sets();
}

}  // namespace

std::string name_of(const std::vector<std::string>& names, Index variable) {
  return variable < length(names) ? message("'", names[variable], "'") : message(variable);
}

Covariance::Covariance(const MatrixView& matrix, const std::vector<std::string>& names,
                       double threshold, const MatrixView* thresholds, Executor& executor)
    : matrix_(matrix), names_(names) {
  const Vector deviation = checked_deviations(matrix, names);
  if (thresholds != nullptr) check_penalties(*thresholds, size(), names);

  const auto reconcile = [&](Index i, Index j) {
    const double unit = deviation[i] * deviation[j];
    if (!(std::abs(matrix(i, j) - matrix(j, i)) <= kRoundingAsymmetry * unit)) {
      check_finite_entry(matrix, names, i, j);
      check_finite_entry(matrix, names, j, i);
      refuse("cov is not symmetric: ", entry_name("cov", names, i, j), " is ", matrix(i, j),
             " but ", entry_name("cov", names, j, i), " is ", matrix(j, i),
             "; pass (cov + cov.T) / 2, or use learn_network if this is a table of data");
    }
    return matrix(i, j) / 2 + matrix(j, i) / 2;
  };
  const auto& kernels = vector_kernels<double>();
  PerThread<Scan> scans(executor, size());
  components_ =
      scan_tiles(size(), scans, executor, [&](Scan& scan, int row, int rows, int col, int cols) {
        kernels.transpose(cols, rows, matrix.col(row).data() + col, matrix.outerStride(),
                          scan.mirror.col(0), scan.mirror.stride());
        for (int j = col; j < col + cols; ++j) {
          double* entries = scan.mirror.col(j - col);
          const int hits =
              kernels.outside_box(rows, matrix.col(j).data() + row, entries, deviation.data() + row,
                                  kHarmlessAsymmetry * deviation[j], 0, scan.found.data());
          for (int hit = 0; hit < hits; ++hit) {
            entries[scan.found[hit]] = reconcile(row + scan.found[hit], j);
            scan.lopsided = true;
          }
          scan.join_large(j, row, rows, entries, threshold, thresholds);
        }
      });
  for (int thread = 0; thread < scans.size(); ++thread) lopsided_ |= scans[thread].lopsided;
}

std::vector<std::vector<int>> Covariance::components_above(double threshold,
                                                           Executor& executor) const {
  PerThread<Scan> scans(executor, size());
  return scan_tiles(size(), scans, executor, [&](Scan& scan, int row, int rows, int col, int cols) {
    for (int j = col; j < col + cols; ++j) {
      double* averaged = scan.mirror.col(0);
      for (int i = 0; lopsided_ && i < rows; ++i) averaged[i] = (*this)(row + i, j);
      scan.join_large(j, row, rows, lopsided_ ? averaged : column(j) + row, threshold, nullptr);
    }
  });
}

double Covariance::largest_entry() const {
  double largest = 0;
  for (Index j = 0; j < size(); ++j) {
    for (Index i = 0; i < size(); ++i) {
      if (i != j) largest = std::max(largest, std::abs((*this)(i, j)));
    }
  }
  return largest;
}

void check_alpha(double alpha) {
  require(alpha >= 0, detail::Named{"alpha"}, " must be zero or positive, but is ", alpha);
}

void check_penalties(const MatrixView& alpha, Index size, const std::vector<std::string>& names) {
  require(alpha.rows() == size && alpha.cols() == size, detail::Named{"alpha"},
          " must be a number or a ", size, " by ", size, " matrix like cov, but is ", alpha.rows(),
          " by ", alpha.cols());
  for (Index j = 0; j < size; ++j) {
    if (alpha(j, j) == kInfinity) {
      refuse(entry_name("alpha", names, j, j), " is infinite, but the diagonal of a precision ",
             "matrix cannot be zero; set the diagonal of alpha to 0");
    }
    for (Index i = j; i < size; ++i) {
      const double lower = alpha(i, j);
      const double upper = alpha(j, i);
      if (lower >= 0 && lower == upper) continue;
      if (!(lower >= 0 && upper >= 0)) {
        refuse(entry_name("alpha", names, lower >= 0 ? j : i, lower >= 0 ? i : j), " is ",
               lower >= 0 ? upper : lower, ", but alpha must be zero or positive");
      }
      if (std::abs(lower - upper) <= kRoundingAsymmetry * std::min(lower, upper)) continue;
      refuse(detail::Named{"alpha"}, " is not symmetric: ", entry_name("alpha", names, i, j),
             " is ", lower, " but ", entry_name("alpha", names, j, i), " is ", upper,
             "; give both the same penalty");
    }
  }
}

}  // namespace graphopt::detail
