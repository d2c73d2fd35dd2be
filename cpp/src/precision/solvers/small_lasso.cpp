#include "precision/solvers/small_lasso.hpp"

#include <utility>

#include "precision/solvers/solvers.hpp"

namespace graphopt::detail {
namespace {

constexpr float kNoEdge = 1e6F;  // a width that nothing reaches
/// Below this Schur complement W is too near singular for floats.
constexpr float kLeastSmallSchur = 2e-3F;
/// Slower convergence is left to the general solver, whose lassos use conjugate gradients.
constexpr int kMostSmallSweeps = 60;
/// A first guess at the gap, over a sweep's change. Too low wastes a certificate, too high a sweep.
constexpr double kFirstGapPerChange = 0.05;
/// Of a lasso's squared steps. Less takes more passes, and more takes more sweeps.
constexpr float kLassoReduction = 0.003F;
constexpr double kLassoFloor = 0.5;  // of the tolerance

}  // namespace

SmallLasso::SmallLasso(const Matrix& cov)
    : size_(static_cast<int>(cov.cols())),
      stride_(padded(size_)),
      cov_(cov),
      precision_(size_, size_),
      work_(Matrix::Zero(stride_, size_)),
      centres_(Eigen::MatrixXf::Zero(stride_, size_)),
      widths_(centres_),
      w_(centres_),
      betas_(centres_),
      schurs_(size_),
      gap_per_change_(kFirstGapPerChange) {
  centres_.topRows(size_) = cov.cast<float>();
}

void SmallLasso::start_from(const SparseMatrix& precision) {
  work_.topRows(size_) = precision_ = precision;
  if (std::isnan(kernels_in_use().small_invert(size_, stride_, work_.data()))) return;
  const Vector scale = work_.diagonal().cwiseSqrt().cwiseInverse();
  w_.topRows(size_) =
      (scale.asDiagonal() * work_.topRows(size_) * scale.asDiagonal()).cast<float>();
  w_.diagonal().setOnes();
  betas_.topRows(size_) =
      (-precision_ * precision_.diagonal().cwiseInverse().asDiagonal()).cast<float>();
  betas_.diagonal().setZero();
  is_warm_ = w_.allFinite() && betas_.allFinite();
  constexpr double kNearlyUnit = 0.01;
  may_be_solved_ = is_warm_ && (scale.array() - 1).abs().maxCoeff() < kNearlyUnit;
}

void SmallLasso::set_widths(const Matrix& penalties) {
  for (int j = 0; j < size_; ++j) {
    const double* given = penalties.col(j).data();
    float *widths = widths_.col(j).data(), *betas = betas_.col(j).data();
    for (int i = 0, size = size_; i < size; ++i) widths[i] = static_cast<float>(given[i]);
    Eigen::ArrayXf::Map(widths, stride_) = Eigen::ArrayXf::Map(widths, stride_).min(kNoEdge);
    widths[j] = kNoEdge;
    for (int i = 0, size = size_; i < size; ++i) betas[i] = widths[i] < kNoEdge ? betas[i] : 0;
  }
}

/// As near the identity as the box allows, on the way there from the covariance.
void SmallLasso::start_cold() {
  const float share = std::min(
      (widths_.array() / (centres_.array().abs() + 1e-20F)).topRows(size_).minCoeff(), 1.0F);
  w_ = (1 - share) * centres_;
  w_.diagonal().setOnes();
  betas_.setZero();
}

bool SmallLasso::solve(const Matrix& penalties, double tol) {
  set_widths(penalties);
  sweeps_ = 0;
  if (std::exchange(may_be_solved_, false)) {
    gap_ = certify(penalties);
    if (gap_ <= tol) return true;
  }
  if (is_warm_ && sweep_to(penalties, tol)) return true;
  start_cold();
  return is_warm_ = sweep_to(penalties, tol);
}

bool SmallLasso::sweep_to(const Matrix& penalties, double tol) {
  const SmallArrays arrays{size_,     stride_,       centres_.data(), widths_.data(),
                           w_.data(), betas_.data(), schurs_.data()};
  const auto floor = static_cast<float>(kLassoFloor * tol);
  for (int sweep = 0; sweep < kMostSmallSweeps; ++sweep) {
    const double change =
        kernels_in_use().small_sweep(arrays, kLassoReduction, floor, kLeastSmallSchur) / size_;
    ++sweeps_;
    if (!(change < kInfinity)) return false;
    if (gap_per_change_ * change > tol) continue;
    form_precision();
    gap_ = certify(penalties);
    if (gap_ <= tol) return true;
    if (!(change > 1e-13)) return false;  // as far as floats go
    gap_per_change_ = std::min(gap_ / change, 30 * gap_per_change_);
  }
  gap_per_change_ = kFirstGapPerChange;
  return false;
}

/// Both columns of a pair estimate their entry, and the later one knows more. The diagonal gives WP
/// a unit diagonal, which cancels most of the error along shared factors.
void SmallLasso::form_precision() {
  for (int j = 0; j < size_; ++j) {
    const double factor = -1.0 / schurs_[j];
    for (int i = 0; i < j; ++i) precision_(j, i) = precision_(i, j) = factor * betas_(i, j);
    precision_(j, j) = 0;
  }
  for (int j = 0; j < size_; ++j)
    precision_(j, j) = 1 - precision_.col(j).dot(w_.col(j).head(size_).cast<double>());
}

/// As certify_densely() does.
double SmallLasso::certify(const Matrix& penalties) {
  const KernelSet& kernels = kernels_in_use();
  work_.topRows(size_) = precision_;
  log_determinant_ = kernels.small_invert(size_, stride_, work_.data());
  if (std::isnan(log_determinant_)) return kInfinity;
  // The dual point lies on the wall that each edge points to, so that tr(WP) is the rest of the
  // objective.
  double linear = 0, magnitudes = 0;
  for (int j = 0; j < size_; ++j) {
    for (int i = j + 1; i < size_; ++i) {
      const double entry = precision_(i, j), width = std::min<double>(penalties(i, j), kNoEdge);
      const double inside = std::min(std::max(work_(i, j) - cov_(i, j), -width), width);
      work_(i, j) = cov_(i, j) + (entry != 0 ? std::copysign(width, entry) : inside);
      linear += 2 * entry * work_(i, j);
      magnitudes += 2 * std::abs(entry);
    }
    work_(j, j) = 1;
  }
  trace_and_penalty_ = linear + trace();
  const double primal = trace_and_penalty_ - log_determinant_;
  const double dual = kernels.small_log_determinant(size_, stride_, work_.data()) + size_;
  const double rounding =
      std::numeric_limits<double>::epsilon() * (magnitudes + trace() + 2 * std::abs(primal));
  return std::isnan(dual) ? kInfinity : (std::max(primal - dual, 0.0) + rounding) / size_;
}

SparseMatrix SmallLasso::precision(const Vector& scales) const {
  SparseMatrix result(size_, size_);
  const Index entries = (precision_.array() != 0).count();
  result.resizeNonZeros(entries + 1);  // every entry is written, and only non-zeros are kept
  int count = 0;
  for (int j = 0; j < size_; ++j) {
    for (int i = 0; i < size_; ++i) {
      result.innerIndexPtr()[count] = i;
      result.valuePtr()[count] = precision_(i, j) * (scales.size() > 0 ? scales[i] * scales[j] : 1);
      count += precision_(i, j) != 0 ? 1 : 0;
    }
    result.outerIndexPtr()[j + 1] = count;
  }
  result.resizeNonZeros(entries);
  return result;
}

std::optional<Solution> solve_if_small(const Task& task) {
  const GlassoOptions& options = task.options;
  if (!SmallLasso::suits(task.component.size(), options.tol) || options.history || options.max_iter)
    return {};
  SmallLasso lasso(task.component.dense_cov());
  if (task.guess.size() > 0) lasso.start_from(task.guess);
  if (!lasso.solve(task.component.dense_penalty(), options.tol)) return {};
  task.executor.report({"iterations", lasso.sweeps(), 0, lasso.gap()});
  std::optional<Solution> solution(std::in_place);
  lasso.precision().swap(solution->precision);
  solution->gap = lasso.gap();
  solution->n_iter = lasso.sweeps();
  solution->trace_and_penalty = lasso.trace_and_penalty();
  return solution;
}

}  // namespace graphopt::detail
