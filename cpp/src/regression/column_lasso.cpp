#include "regression/column_lasso.hpp"

#include <numeric>

#include "base/dense.hpp"
#include "base/growing_factor.hpp"

namespace graphopt::detail {
namespace {

constexpr double kAccuracy = 1e-9;
// A column that others predict perfectly still gets some penalty, and so a finite precision.
constexpr double kLeastDeviation = 0.01;

double product(const MatrixView& columns, int a, int b) {
  return vector_kernels<double>().dot(static_cast<int>(columns.rows()), columns.col(a).data(),
                                      columns.col(b).data());
}

/// One thread's tools.
class FitSolver {
 public:
  FitSolver(const MatrixView& columns, double alpha, const RegressionOptions& options)
      : columns_(columns),
        alpha_(alpha),
        options_(options),
        zeros_(columns.cols(), 0),
        ones_(columns.cols(), 1),
        found_(columns.cols()) {}

  /// Solves on the working set. The scaled lasso alternates between the fit and its deviation.
  void solve(ColumnFit& fit, Executor& executor) {
    const int size = fit.x.size();
    lasso_.resize(size);
    for (int b = 0; b < size; ++b) {
      for (int a = 0; a <= b; ++a) {
        lasso_.gram_column(a)[b] = lasso_.gram_column(b)[a] =
            product(columns_, fit.x.indices[a], fit.x.indices[b]);
      }
      lasso_.target()[b] = product(columns_, fit.x.indices[b], fit.target);
      lasso_.coefficients()[b] = fit.x.values[b];
    }
    int stubborn = 0;
    double next =
        options_.scaled ? alpha_ * residual_of(columns_, fit.target, fit.x).norm() : alpha_;
    for (int step = 0; step < 200 && (step == 0 || std::abs(next - fit.penalty) > kAccuracy);
         ++step) {
      fit.penalty = next;
      for (int k = 0; k < size; ++k) lasso_.penalty()[k] = penalty_of(fit, k);
      lasso_.solve({0, kAccuracy, 0}, stubborn, executor);
      if (options_.scaled) next = next_penalty(fit.penalty);
    }
    lasso_.keep_non_zeros(fit.x.indices, fit.x.values);
  }

  /// Whether the working set meets its optimality conditions, by slopes that come from the data.
  bool is_solved(const ColumnFit& fit, const double* slopes) const {
    for (int k = 0; k < fit.x.size(); ++k) {
      const double miss =
          slopes[fit.x.indices[k]] - std::copysign(penalty_of(fit, k), fit.x.values[k]);
      if (!(std::abs(miss) <= 100 * kAccuracy)) return false;
    }
    return true;
  }

  /// Adds the violators, and those close to violating, which saves rounds. False if none violates.
  bool grow(ColumnFit& fit, double* slopes) {
    slopes[fit.target] = 0;
    for (const int i : fit.barred) slopes[i] = 0;
    for (const int i : fit.x.indices) slopes[i] = 0;
    int hits =
        vector_kernels<double>().outside_box(static_cast<int>(found_.size()), slopes, zeros_.data(),
                                             ones_.data(), 0.88 * fit.penalty, 0, found_.data());
    const auto first = found_.begin();
    if (options_.allowed != nullptr) {
      const auto is_barred = [&](int i) { return options_.allowed->coeff(i, fit.target) == 0; };
      hits = static_cast<int>(std::remove_if(first, first + hits, is_barred) - first);
    }
    const auto violates = [&](int i) { return std::abs(slopes[i]) > fit.penalty + 10 * kAccuracy; };
    if (std::none_of(first, first + hits, violates)) return false;
    violators_.clear();
    std::for_each(first, first + hits, [&](int i) { violators_.add(i, std::abs(slopes[i])); });
    return violators_.admit(40, fit.x.indices, fit.x.values);  // many, since a round is dear here
  }

 private:
  double penalty_of(const ColumnFit& fit, int k) const {
    const SparseMatrix* required = options_.required;
    return required != nullptr && required->coeff(fit.x.indices[k], fit.target) != 0 ? 0
                                                                                     : fit.penalty;
  }

  /// At the optimum, the squared residual is 1 - target . x - penalty |x|_1.
  double next_penalty(double penalty) {
    double square = 1;
    for (int k = 0; k < lasso_.size(); ++k) {
      square -= lasso_.target()[k] * lasso_.coefficients()[k] +
                penalty * std::abs(lasso_.coefficients()[k]);
    }
    return alpha_ * std::sqrt(std::max(square, kLeastDeviation * kLeastDeviation));
  }

  const MatrixView& columns_;
  double alpha_;
  const RegressionOptions& options_;
  GramLasso<double> lasso_;
  std::vector<double> zeros_;
  std::vector<double> ones_;
  std::vector<int> found_;
  Violators<double> violators_;
};

void sort_by_index(SparseVector& x) {
  std::vector<std::pair<int, double>> entries(x.size());
  for (int k = 0; k < x.size(); ++k) entries[k] = {x.indices[k], x.values[k]};
  std::sort(entries.begin(), entries.end());
  for (int k = 0; k < x.size(); ++k) std::tie(x.indices[k], x.values[k]) = entries[k];
}

}  // namespace

void check_standardized(const MatrixView& columns) {
  checked_int(std::max(columns.rows(), columns.cols()), "rows or columns");
  for (Index j = 0; j < columns.cols(); ++j) {
    require(std::abs(columns.col(j).squaredNorm() - 1) < 1e-6, "column ", j,
            " does not have unit length; standardize the data first");
  }
}

Vector residual_of(const MatrixView& columns, int target, const SparseVector& x) {
  Vector residual = columns.col(target);
  for (int k = 0; k < x.size(); ++k) {
    if (x.values[k] == 0) continue;
    vector_kernels<double>().add_scaled(static_cast<int>(columns.rows()), -x.values[k],
                                        columns.col(x.indices[k]).data(), residual.data());
  }
  return residual;
}

SparseVector refitted(const MatrixView& columns, const ColumnFit& fit) {
  SparseVector refit = fit.x;
  GrowingFactor factor(refit.size());
  for (int b = 0; b < refit.size(); ++b) {
    for (int a = 0; a <= b; ++a)
      factor.next_row()[a] = product(columns, refit.indices[a], refit.indices[b]);
    factor.next_row()[b] += 1e-10;
    factor.append();
    refit.values[b] = product(columns, refit.indices[b], fit.target);
  }
  factor.solve(refit.values.data());
  return residual_of(columns, fit.target, refit).norm() > 1e-5 ? refit : fit.x;
}

void fit_columns(const MatrixView& columns, double alpha, const RegressionOptions& options,
                 std::vector<ColumnFit>& fits, Executor& executor) {
  const Index batch = std::min(
      length(fits), std::clamp<Index>(4000000 / (columns.cols() + columns.rows() + 1), 16, 512));
  Matrix residuals(columns.rows(), batch);
  Buffer<double> storage(columns.cols() * batch);
  PerThread<FitSolver> solvers(executor, columns, alpha, options);

  // A fit that finishes gives its place to the next, so every product is of full width.
  std::vector<ColumnFit*> open;
  for (Index started = 0; started < length(fits) || !open.empty();) {
    while (length(open) < batch && started < length(fits)) open.push_back(&fits[started++]);
    executor.for_each(length(open), [&](Index k, int thread) {
      executor.poll();
      solvers[thread].solve(*open[k], executor);
      residuals.col(k) = residual_of(columns, open[k]->target, open[k]->x);
    });
    Eigen::Map<Matrix> slopes(storage.data(), columns.cols(), length(open));
    multiply(columns, Form::kTransposed, residuals.leftCols(length(open)), Form::kPlain, slopes);
    executor.for_each(length(open), [&](Index k, int thread) {
      ColumnFit& fit = *open[k];
      const int solved = fit.x.size();
      fit.converged = solvers[thread].is_solved(fit, &slopes(0, k));
      fit.converged &= !solvers[thread].grow(fit, &slopes(0, k));
      if (++fit.rounds <= options.max_iter && !fit.converged) return;
      fit.x.indices.resize(solved);
      fit.x.values.resize(solved);
      sort_by_index(fit.x);
      open[k] = nullptr;
    });
    open.erase(std::remove(open.begin(), open.end(), nullptr), open.end());
    executor.report({"regressions", started - length(open), length(fits)});
  }
}

}  // namespace graphopt::detail
