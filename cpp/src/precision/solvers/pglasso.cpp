#include "precision/solvers/pglasso.hpp"

#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/solvers/shared/feasible_start.hpp"
#include "precision/solvers/shared/pacing.hpp"
#include "precision/solvers/shared/penalties.hpp"
#include "precision/solvers/solvers.hpp"

namespace graphopt::detail {
namespace {

/// The lasso for column j of P. Its Gram matrix is the inverse of the rest of P, W - w w' / w_j.
class PrimalColumn {
 public:
  PrimalColumn(const Component& component, const Matrix& w, int j)
      : component_(component), w_(w), j_(j), root_(w.col(j) / std::sqrt(w(j, j))), cov_(w.rows()) {
    component.read_cov_column(j, cov_.data());
  }

  const Vector& root() const { return root_; }
  double target(int i) const { return -cov_[i]; }
  double penalty(int i) const { return component_.penalty(i, j_); }

  void fill_gram(const std::vector<int>& indices, GramLasso<double>& lasso) const {
    lasso.gather(w_.data(), w_.rows(), indices.data());
    for (int b = 0; b < lasso.size(); ++b) {
      for (int a = 0; a < lasso.size(); ++a)
        lasso.gram_column(b)[a] -= root_[indices[a]] * root_[indices[b]];
    }
  }

  /// The Gram matrix times x.
  Vector image(const SparseVector& x) const {
    Vector result = Vector::Zero(w_.rows());
    double along = 0;
    for (int k = 0; k < x.size(); ++k) {
      vector_kernels<double>().add_scaled(component_.size(), x.values[k], &w_(0, x.indices[k]),
                                          result.data());
      along += x.values[k] * root_[x.indices[k]];
    }
    return result - along * root_;
  }

  template <class Visit>
  void for_violators(const SparseVector& x, const Visit& visit) const {
    const Vector slope = image(x) + cov_;
    for (int i = 0; i < slope.size(); ++i) {
      if (i != j_) visit(i, std::abs(slope[i]) - penalty(i));
    }
  }

  /// Up to a constant, the whole objective once P_jj is set to its best value.
  double objective(const SparseVector& x, const Vector& product) const {
    double total = 0;
    for (int k = 0; k < x.size(); ++k) {
      const int i = x.indices[k];
      total += x.values[k] * (product[i] + 2 * cov_[i]) + 2 * penalty(i) * std::abs(x.values[k]);
    }
    return total;
  }

 private:
  const Component& component_;
  const Matrix& w_;
  int j_;
  Vector root_;
  Vector cov_;
};

}  // namespace

PrimalSweeper::PrimalSweeper(const Component& component, Matrix start, Executor& executor)
    : component_(component), executor_(executor), precision_(std::move(start)) {
  refresh_inverse();
}

void PrimalSweeper::refresh_inverse() {
  inverse_ = precision_;
  if (invert(inverse_) == -kInfinity) component_.refuse_as_unbounded();
}

double PrimalSweeper::sweep(double overshoot) {
  double change = 0;
  for (int j = 0; j < component_.size(); ++j) {
    executor_.poll();
    change += update_column(j, overshoot) / component_.size();
  }
  tolerance_ = std::clamp(1e-3 * std::sqrt(change), 1e-13, tolerance_);
  return change;
}

double PrimalSweeper::update_column(int j, double overshoot) {
  const int size = component_.size();
  PrimalColumn column(component_, inverse_, j);
  SparseVector old;
  for (int i = 0; i < size; ++i) {
    if (i == j || precision_(i, j) == 0) continue;
    old.indices.push_back(i);
    old.values.push_back(precision_(i, j));
  }
  SparseVector best = old;
  lasso_.solve(column, best, tolerance_, executor_);
  SparseVector further = best;
  for (int k = 0; k < best.size(); ++k) {
    const double value =
        best.values[k] + overshoot * (best.values[k] - precision_(best.indices[k], j));
    if (value * best.values[k] > 0) further.values[k] = value;
  }

  // The first of these that is no worse than the old column, but for rounding.
  const double limit = column.objective(old, column.image(old));
  const SparseVector* chosen = nullptr;
  Vector product;
  for (const SparseVector* candidate : {&further, &best, &old}) {
    product = column.image(*(chosen = candidate));
    if (column.objective(*candidate, product) <= limit + 1e-15 * (1 + std::abs(limit))) break;
  }

  Vector values = Vector::Zero(size);
  for (int k = 0; k < chosen->size(); ++k) values[chosen->indices[k]] = chosen->values[k];
  values[j] = 1 + values.dot(product);
  const double change = (values - precision_.col(j)).squaredNorm() / (values[j] * values[j]);
  precision_.col(j) = values;
  precision_.row(j) = values;

  // The new inverse is the Gram matrix plus u u', where u is the product with -1 in place j.
  product[j] = -1;
  const auto& kernels = vector_kernels<double>();
  executor_.for_ranges(
      size, std::max(96, size / executor_.threads() + 1), [&](Index begin, Index end, int) {
        for (Index k = begin; k < end; ++k) {
          kernels.add_scaled(size, -column.root()[k], column.root().data(), &inverse_(0, k));
          kernels.add_scaled(size, product[k], product.data(), &inverse_(0, k));
        }
      });
  return change;
}

Solution solve_by_pglasso(const Task& task) {
  feasible_start(task.component, task.executor);  // refuses an unbounded problem at once
  PrimalSweeper sweeper(task.component, usable_guess(task), task.executor);
  const auto iterate = [&] { return symmetric_from_lower(sweeper.precision()); };
  Tracker tracker(task, 10000);
  Schedule schedule(task.options.tol, 1);
  Overshoot overshoot(Overshoot::Rule{0.9});
  Stall stall(50);
  while (tracker.may_continue()) {
    const double change = sweeper.sweep(overshoot.value());
    tracker.count(iterate);
    overshoot.observe(change);
    if (tracker.iterations() % 8 == 0) sweeper.refresh_inverse();
    if (schedule.is_due(change)) schedule.missed(change, tracker.offer(iterate()));
    if (stall.after(change) && change < 1e-20) break;
  }
  return tracker.finish(iterate);
}

}  // namespace graphopt::detail
