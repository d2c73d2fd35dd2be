#include "graphopt/regression/isee.hpp"

#include <numeric>
#include <random>

#include "base/dense.hpp"
#include "base/shuffle.hpp"
#include "base/sparse_columns.hpp"
#include "base/student.hpp"
#include "base/tiles.hpp"
#include "regression/column_lasso.hpp"

namespace graphopt {
namespace detail {
namespace {

/// Pairs, and one triple if the number is odd.
std::vector<std::vector<int>> random_blocks(Index size, std::mt19937_64& random) {
  std::vector<std::vector<int>> blocks(std::max<Index>(size / 2, 1));
  const std::vector<int> order = random_order(size, random);
  for (Index k = 0; k < size; ++k) blocks[std::min(k / 2, length(blocks) - 1)].push_back(order[k]);
  return blocks;
}

/// A column's regression on all the others is also its regression on those outside its block,
/// unless it uses a member of the block. So each pairing costs only a few new lassos.
class Innovator {
 public:
  Innovator(const MatrixView& columns, const SparseMatrix& coefficients, Executor& executor)
      : columns_(columns),
        executor_(executor),
        fits_(columns.cols()),
        residuals_(columns.rows(), columns.cols()) {
    for (int j = 0; j < columns.cols(); ++j) {
      fits_[j].target = j;
      for (SparseMatrix::InnerIterator entry(coefficients, j); entry; ++entry) {
        fits_[j].x.indices.push_back(entry.index());
        fits_[j].x.values.push_back(entry.value());
      }
    }
    refit(fits_, residuals_);
  }

  bool converged() const { return converged_; }

  /// Each block's residuals E, times the inverse of their covariance. Products of the result's
  /// columns estimate the precision matrix.
  Matrix innovate(const std::vector<std::vector<int>>& blocks) {
    std::vector<ColumnFit> redone = fits_that_use_their_block(blocks);
    fit_columns(columns_, isee_alpha(columns_.rows(), columns_.cols()), {true, 100, {}}, redone,
                executor_);
    for (const ColumnFit& fit : redone) converged_ &= fit.converged;
    Matrix innovated = residuals_;
    refit(redone, innovated);
    for (const std::vector<int>& block : blocks) {
      const Matrix residuals = innovated(Eigen::all, block);
      Matrix inverse = residuals.transpose().lazyProduct(residuals);
      inverse.diagonal() *= 1 + 1e-8;  // twins in one block have the same residual
      require(invert(inverse) > -kInfinity, "column ", block[0],
              " or its partner has no residual; drop exact copies");
      innovated(Eigen::all, block) = residuals.lazyProduct(inverse);
    }
    return innovated;
  }

  /// The partial correlation of each pair of which either regression uses the other (Liu, 2013).
  ///
  /// If only one does, its residual is orthogonal to the other's, and the pair's entry in the
  /// innovated covariance cancels. Adding the coefficients back restores it.
  std::vector<SymmetricEntry> partial_correlations() const {
    const Vector lengths = residuals_.colwise().norm();
    std::vector<SparseVector> lines(fits_.size());
    executor_.for_each(length(fits_),
                       [&](Index j, int /*thread*/) { lines[j] = refitted(columns_, fits_[j]); });
    std::vector<SymmetricEntry> entries;
    for (int j = 0; j < length(lines); ++j) {
      for (int k = 0; k < lines[j].size(); ++k) {
        const int i = lines[j].indices[k];
        const std::vector<int>& theirs = lines[i].indices;
        const Index back = std::find(theirs.begin(), theirs.end(), j) - theirs.begin();
        if (back < length(theirs) && i > j) continue;
        const double ratio = lengths[i] / lengths[j];
        const double value = residuals_.col(i).dot(residuals_.col(j)) / (lengths[i] * lengths[j]) +
                             lines[j].values[k] * ratio +
                             (back < length(theirs) ? lines[i].values[back] / ratio : 0);
        entries.push_back({std::min(i, j), std::max(i, j), std::clamp(value, -0.999, 0.999)});
      }
    }
    return entries;
  }

 private:
  void refit(const std::vector<ColumnFit>& fits, Matrix& residuals) {
    executor_.for_each(length(fits), [&](Index k, int /*thread*/) {
      executor_.poll();
      residuals.col(fits[k].target) =
          residual_of(columns_, fits[k].target, refitted(columns_, fits[k]));
    });
  }

  std::vector<ColumnFit> fits_that_use_their_block(
      const std::vector<std::vector<int>>& blocks) const {
    std::vector<ColumnFit> fits;
    for (const std::vector<int>& block : blocks) {
      for (const int j : block) {
        const SparseVector& x = fits_[j].x;
        ColumnFit fit{j, block};
        for (int k = 0; k < x.size(); ++k) {
          if (std::count(block.begin(), block.end(), x.indices[k]) > 0) continue;
          fit.x.indices.push_back(x.indices[k]);
          fit.x.values.push_back(x.values[k]);
        }
        if (fit.x.size() < x.size()) fits.push_back(std::move(fit));
      }
    }
    return fits;
  }

  const MatrixView& columns_;
  Executor& executor_;
  std::vector<ColumnFit> fits_;
  Matrix residuals_;
  bool converged_ = true;
};

double threshold_unit(const MatrixView& columns) {
  return std::sqrt(std::log(std::max<Index>(columns.cols(), 2)) /
                   static_cast<double>(columns.rows()));
}

/// Of the pairs above a threshold, as many are false as chance would put there, and the rest would
/// be missed without it. The threshold with the fewest of both errors wins.
void choose_threshold(const std::vector<SymmetricEntry>& candidates, const MatrixView& columns,
                      double mean_predictors, double inflation, IseeResult& result) {
  const auto size = static_cast<double>(columns.cols());
  const double freedom =
      std::max(static_cast<double>(columns.rows()) - mean_predictors - 3, 1.0) / inflation;
  for (int step = 10; step <= 100; ++step) {
    const double level = std::min(step / 20.0 * threshold_unit(columns), 1.0);
    const auto kept =
        std::count_if(candidates.begin(), candidates.end(),
                      [level](const auto& pair) { return std::abs(pair.value) > level; });
    const double by_chance =
        size * (size - 1) / 2 * std::erfc(std::atanh(level) * std::sqrt(freedom / 2));
    result.thresholds.push_back(step / 20.0);
    result.risks.push_back(2 * by_chance - static_cast<double>(kept));
  }
  // Of equal risks, the highest threshold.
  const auto best = std::min_element(result.risks.rbegin(), result.risks.rend());
  result.threshold = result.thresholds[result.risks.rend() - best - 1];
}

/// Adds the pairs above the level that the precision matrix lacks.
void restore_cancelled(const std::vector<SymmetricEntry>& candidates, double level,
                       SparseMatrix& precision) {
  const Vector roots = precision.diagonal().cwiseSqrt();
  std::vector<SymmetricEntry> lost;
  for (const auto& [i, j, value] : candidates) {
    if (std::abs(value) > level && precision.coeff(i, j) == 0)
      lost.push_back({i, j, -value * roots[i] * roots[j]});
  }
  precision += symmetric_from_entries(static_cast<int>(precision.cols()), lost);
}

/// The products of columns of unit length that exceed `threshold` in magnitude.
std::vector<SymmetricEntry> large_correlations(const MatrixView& columns, double threshold,
                                               Executor& executor) {
  std::vector<SymmetricEntry> entries;
  for_large_products(
      columns, columns, executor, [threshold] { return threshold; },
      [&](int i, int j, double product) {
        if (entries.size() == entries.capacity()) {
          require_memory(64.0 * entries.size(), message("keeping over ", entries.size(), " edges"),
                         "raise the threshold");
        }
        entries.push_back({i, j, product});
      });
  return entries;
}

/// The entries that most pairings kept, each at its mean over those.
std::vector<SymmetricEntry> majority(std::vector<SymmetricEntry> votes, int pairings) {
  const auto before = [](const auto& a, const auto& b) {
    return std::pair(a.col, a.row) < std::pair(b.col, b.row);
  };
  std::stable_sort(votes.begin(), votes.end(), before);
  std::vector<SymmetricEntry> kept;
  for (auto first = votes.begin(), last = first; first != votes.end(); first = last) {
    double sum = 0;
    for (; last != votes.end() && !before(*first, *last); ++last) sum += last->value;
    if (2 * (last - first) >= pairings)
      kept.push_back({first->row, first->col, sum / static_cast<double>(last - first)});
  }
  return kept;
}

}  // namespace
}  // namespace detail

double isee_alpha(Eigen::Index rows, Eigen::Index cols) {
  detail::require(rows >= 3, "ISEE needs at least three rows, but data has ", rows);
  const auto n = static_cast<double>(rows);
  const auto p = static_cast<double>(std::max<Eigen::Index>(cols, 2));
  // With far more rows than columns the formula reaches zero, which is least squares.
  return std::max(detail::critical_correlation(std::sqrt(n) / (2 * p * std::log(p)), n - 1),
                  0.01 / std::sqrt(n));
}

IseeResult isee(const MatrixView& columns, const IseeOptions& options) {
  using namespace detail;
  const Index size = columns.cols();
  require(size >= 1, "data has no columns");
  require(options.permutations >= 1, "ISEE needs at least one permutation");
  require(options.threshold.value_or(0) >= 0, detail::Named{"threshold"},
          " must be zero or positive");
  require(options.inflation > 0, "inflation must be positive");
  check_standardized(columns);
  const double alpha = isee_alpha(columns.rows(), size);
  const Regressions regressions =
      options.regressions != nullptr
          ? *options.regressions
          : regress_columns(columns, alpha, 0, size, {true, 100, options.control});
  require(regressions.coefficients.rows() == size && regressions.coefficients.cols() == size,
          "the regressions do not belong to these columns");
  Executor executor(options.control);
  Innovator innovator(columns, regressions.coefficients, executor);
  std::mt19937_64 random(options.seed);

  IseeResult result;
  result.threshold = options.threshold.value_or(0);
  const std::vector<SymmetricEntry> candidates = innovator.partial_correlations();
  if (!options.threshold) {
    choose_threshold(candidates, columns,
                     static_cast<double>(regressions.coefficients.nonZeros()) / size,
                     options.inflation, result);
  }
  std::vector<SymmetricEntry> votes;
  for (int pairing = 0; pairing < options.permutations; ++pairing) {
    Matrix directions = innovator.innovate(random_blocks(size, random));
    if (pairing == 0) result.innovated = directions * std::sqrt(columns.rows());
    const Vector lengths = directions.colwise().norm();
    directions.colwise().normalize();
    for (const auto& [i, j, r] :
         large_correlations(directions, result.threshold * threshold_unit(columns), executor)) {
      votes.push_back({i, j, r * lengths[i] * lengths[j]});
    }
    for (int j = 0; j < size; ++j) votes.push_back({j, j, lengths[j] * lengths[j]});
    executor.report({"permutations", pairing + 1, options.permutations});
  }
  result.precision = symmetric_from_entries(static_cast<int>(size),
                                            majority(std::move(votes), options.permutations));
  restore_cancelled(candidates, result.threshold * threshold_unit(columns), result.precision);
  result.n_iter = regressions.n_iter;
  result.converged = regressions.converged && innovator.converged();
  if (!result.converged) result.stop_reason = StopReason::kStalled;  // it has no limit to raise
  return result;
}

}  // namespace graphopt
