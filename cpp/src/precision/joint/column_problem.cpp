#include "precision/joint/column_problem.hpp"

#include <numeric>

namespace graphopt::detail {

ColumnProblem::ColumnProblem(const Conditions& problem, double looseness)
    : problem_(problem),
      penalty_(problem.penalty),
      looseness_(looseness),
      count_(problem.count()),
      variances_(count_),
      pull_(count_),
      stiffness_(count_),
      next_(count_),
      by_diagonal_(count_) {}

bool ColumnProblem::solve(const std::vector<PaddedMatrix<double>>& w, int j, JointColumn& column,
                          double& accuracy) {
  gather(w, j, column.rows);
  Entries x(column.entries.data(), count_, rows_);
  Vector& d = column.diagonal;
  multiply(x, products_);
  rescale(x, d);
  // Newton's method waits until the passes have cost as much as it will.
  const auto unknowns = static_cast<double>(x.size());
  const double wait =
      std::max(6.0, std::pow(unknowns, 3) / (20.0 * rows_ * (100 + unknowns / 2) + 1));
  constexpr int kMostPasses = 400;
  constexpr double kShare = 0.02;
  bool is_settled = false;
  for (int passes = 0, waited = 0; passes < kMostPasses && !is_settled; ++passes) {
    if (++waited > wait) {
      settle_face(x, d);
      waited /= 2;
    }
    const double gain = pass(x, d);
    rescale(x, d);
    const double room =
        looseness_ * problem_.weights.cwiseQuotient(d.cwiseProduct(variances_)).minCoeff();
    if (passes == 0) accuracy = std::max(accuracy, kShare * gain);
    const double rounding = 1e-30 * rows_ * problem_.weights.dot(d.cwiseProduct(variances_));
    accuracy = std::max(std::min(accuracy, room), rounding);
    is_settled = !(gain > accuracy);
  }

  Index kept = 0;
  for (Index a = 0; a < rows_; ++a) {
    if (x.col(a).isZero(0)) continue;
    x.col(kept) = x.col(a);
    column.rows[kept++] = column.rows[a];
  }
  column.rows.resize(kept);
  column.entries.resize(kept * count_);
  return is_settled;
}

void ColumnProblem::gather(const std::vector<PaddedMatrix<double>>& w, int j,
                           const std::vector<int>& rows) {
  rows_ = length(rows);
  grams_.resize(rows_ * rows_ * count_);
  targets_.resize(rows_, count_);
  units_ = problem_.scale(rows) * problem_.scale[j];
  order_.resize(rows_);
  std::iota(order_.begin(), order_.end(), 0);
  for (int k = 0; k < count_; ++k) {
    variances_[k] = w[k](j, j);
    for (Index a = 0; a < rows_; ++a) {
      const double* from = w[k].col(rows[a]);
      double* to = &grams_[(a * count_ + k) * rows_];
      for (Index b = 0; b < rows_; ++b) to[b] = from[rows[b]];
      targets_(a, k) = problem_.covs[k](rows[a], j);
    }
  }
}

void ColumnProblem::multiply(const MatrixView& x, Matrix& products) const {
  products.setZero(rows_, count_);
  for (Index a = 0; a < rows_; ++a) {
    for (int k = 0; k < count_; ++k)
      if (x(k, a) != 0)
        kernels_.add_scaled(static_cast<int>(rows_), x(k, a), gram(a, k).data(), &products(0, k));
  }
}

double ColumnProblem::best_diagonal(Index k, double square) const {
  return (1 + std::sqrt(1 + 4 * variances_[k] * std::max(square, 0.0))) / (2 * variances_[k]);
}

/// In random order, since in a fixed one a shared factor slows coordinate descent to a crawl.
double ColumnProblem::pass(Entries& x, const Vector& d) {
  for (Index a = rows_ - 1; a > 0; --a)
    std::swap(order_[a], order_[static_cast<Index>(random_() * (a + 1ULL) >> 31)]);
  by_diagonal_ = problem_.weights.cwiseQuotient(d);
  double gain = 0;
  for (const Index a : order_) {
    for (int k = 0; k < count_; ++k) {
      stiffness_[k] = by_diagonal_[k] * gram(a, k)[a];
      pull_[k] = stiffness_[k] * x(k, a) - by_diagonal_[k] * products_(a, k) -
                 problem_.weights[k] * targets_(a, k);
    }
    penalty_.prox(pull_.data(), stiffness_.data(), units_[a], next_.data());
    for (int k = 0; k < count_; ++k) {
      const double step = next_[k] - x(k, a);
      if (step == 0) continue;
      kernels_.add_scaled(static_cast<int>(rows_), step, gram(a, k).data(), &products_(0, k));
      gain += stiffness_[k] * step * step;
      x(k, a) = next_[k];
    }
  }
  return gain;
}

/// Steps in x and d alone are slow to scale the two together, so that is done exactly. Then each d
/// becomes the best for its x.
void ColumnProblem::rescale(Entries& x, Vector& d) {
  Vector& squares = next_;
  double linear = 0;
  for (Index a = 0; a < rows_; ++a) linear += 2 * penalty_.value(&x(0, a), units_[a]);
  for (int k = 0; k < count_; ++k) {
    squares[k] = x.row(k).dot(products_.col(k));
    linear += problem_.weights[k] *
              (squares[k] / d[k] + 2 * x.row(k).dot(targets_.col(k)) + variances_[k] * d[k]);
  }
  // The sum is not positive only while the rest of W admits no feasible column.
  const double factor = linear > 0 ? std::min(problem_.weights.sum() / linear, 4.0) : 1;
  x *= factor;
  products_ *= factor;
  for (int k = 0; k < count_; ++k) d[k] = best_diagonal(k, squares[k] * factor * factor);
}

}  // namespace graphopt::detail
