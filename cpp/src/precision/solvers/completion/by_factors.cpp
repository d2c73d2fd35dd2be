#include "precision/solvers/completion/by_factors.hpp"

#include "base/selected_inverse.hpp"
#include "precision/solvers/shared/orthant_model.hpp"
#include "precision/solvers/shared/pacing.hpp"
#include "precision/solvers/shared/sandwich.hpp"

namespace graphopt::detail {
namespace {

class FactorDescent {
 public:
  using Values = OrthantModel::Values;

  /// `entries` are those of S, with the diagonal first.
  FactorDescent(int size, const std::vector<SymmetricEntry>& entries, SelectedInverse inverse,
                Executor& executor)
      : size_(size),
        entries_(entries),
        inverse_(std::move(inverse)),
        executor_(executor),
        model_(size, kDepth),
        cov_(Values::NullaryExpr(length(entries), [&](Index k) { return entries[k].value; })),
        copies_(Values::Constant(length(entries), 2)) {
    copies_.head(size).setOnes();
    for (const SymmetricEntry& entry : entries) model_.add(entry.row, entry.col, 0);
  }

  bool start() {
    for (const double share : {1.0, 0.7, 0.4, 0.2, 0.0})
      if (try_moving_to(as_if_a_tree(share))) return true;
    return false;
  }

  bool step() {
    constexpr double kEnoughOfPromise = 1e-4, kShortening = 0.4;
    constexpr int kMostTrials = 11;
    const Values direction = model_.direction(precision_, false, executor_);
    const double promise = model_.promise(model_.x() + direction);
    for (int trial = 0; promise < 0 && trial < kMostTrials; ++trial) {
      const double length = std::pow(kShortening, trial);
      const double wanted = objective_ + kEnoughOfPromise * length * promise;
      if (try_moving_to(model_.x() + length * direction, wanted)) return true;
    }
    return false;
  }

  /// Per variable.
  double gap() const {
    std::vector<SymmetricEntry> gradient = entries_;
    for (Index k = 0; k < gradient_.size(); ++k) gradient[k].value = gradient_[k];
    const Vector image = sandwich_on_pattern(precision_, gradient, executor_);
    const double rounding =
        std::numeric_limits<double>::epsilon() * precision_.coeffs().abs().sum();
    const double radius =
        std::sqrt(std::abs((copies_ * gradient_ * image.array()).sum()) + rounding);
    return radius < 1 ? (-radius - std::log1p(-radius)) / size_ : kInfinity;
  }

  double change() const { return std::pow(model_.residual(), 2) / size_; }
  const SparseMatrix& precision() const { return precision_; }

 private:
  static constexpr std::size_t kDepth = 12;

  /// With a share of 1, the answer on a tree, and nearly that wherever cycles are long.
  Values as_if_a_tree(double share) const {
    Values x(cov_.size());
    x.head(size_) = cov_.head(size_).inverse();
    for (Index k = size_; k < x.size(); ++k) {
      const auto& [i, j, cov] = entries_[k];
      x[k] = -share * cov / (cov_[i] * cov_[j] - cov * cov);
      for (const int end : {i, j}) x[end] -= x[k] * cov / cov_[end];
    }
    return x;
  }

  bool try_moving_to(const Values& x, double wanted = kInfinity) {
    const double objective = (copies_ * cov_ * x).sum() - inverse_.factor(x, executor_);
    if (!(objective < wanted)) return false;
    objective_ = objective;
    gradient_ = cov_ - inverse_.invert(executor_);
    model_.move_to(x, gradient_);
    precision_ = model_.matrix_of(x);
    return true;
  }

  int size_;
  const std::vector<SymmetricEntry>& entries_;
  SelectedInverse inverse_;
  Executor& executor_;
  OrthantModel model_;
  Values cov_, copies_, gradient_;
  SparseMatrix precision_;
  double objective_ = kInfinity;
};

}  // namespace

std::optional<PrecisionResult> complete_by_factors(const SparseMatrix& known, double tol,
                                                   Executor& executor) {
  // Strong common factors make the steps crawl, so a factorisation must cost far less than a sweep.
  constexpr double kShareOfSweep = 0.05;
  constexpr int kMostSteps = 500, kPatience = 15;
  const auto size = static_cast<int>(known.cols());
  std::vector<SymmetricEntry> entries;
  entries.reserve(size + known.nonZeros() / 2);
  for (int j = 0; j < size; ++j) entries.push_back({j, j, known.coeff(j, j)});
  for (int j = 0; j < size; ++j)
    for (SparseMatrix::InnerIterator entry(known, j); entry && entry.row() < j; ++entry)
      entries.push_back({entry.index(), j, entry.value()});
  auto inverse = SelectedInverse::within(size, entries, kShareOfSweep * size * size, executor);
  if (!inverse) return {};
  FactorDescent descent(size, entries, std::move(*inverse), executor);
  if (!descent.start()) return {};
  Stall stall(kPatience);
  PrecisionResult result;
  for (result.n_iter = 1; (result.gap = descent.gap()) > tol; ++result.n_iter) {
    executor.report({"iterations", result.n_iter, 0, descent.change()});
    if (result.n_iter == kMostSteps || stall.after(descent.change()) || !descent.step()) return {};
  }
  result.precision = descent.precision();
  return result;
}

}  // namespace graphopt::detail
