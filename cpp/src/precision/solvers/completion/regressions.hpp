// The update of one column of a completion W: the coefficients beta that make it W beta.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <numeric>

#include "base/growing_factor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// W starts with this much more on its diagonal, which makes it definite even if S is not quite. A
/// column gives it back as soon as that leaves it a positive Schur complement.
constexpr double kDiagonalLoan = 0.02;

struct ColumnRegression {
  std::vector<int> rows;
  std::vector<double> beta;
  double diagonal = 1;
  double schur = 1;

  template <class T>
  void leave_room(double variance, double explained) {
    constexpr double kLeastSchur = 1000 * std::numeric_limits<T>::epsilon();
    diagonal = variance - explained > kLeastSchur ? variance : explained + kDiagonalLoan / 10;
    schur = diagonal - explained;
  }
};

/// The regression of variable j on its neighbours, with which its covariances are known.
template <class T>
void regress_on_neighbours(const SparseMatrix& known, const PaddedMatrix<T>& w, int j,
                           ColumnRegression& column) {
  GrowingFactor factor(static_cast<int>(known.col(j).nonZeros()));
  std::vector<double> target;
  column.rows.clear();
  for (SparseMatrix::InnerIterator entry(known, j); entry; ++entry) {
    if (entry.index() == j) continue;
    column.rows.push_back(entry.index());
    target.push_back(entry.value());
    for (Index a = 0; a < length(target); ++a)
      factor.next_row()[a] = w(column.rows[a], entry.index());
    factor.append();
  }
  column.beta = target;
  factor.solve(column.beta.data());
  column.leave_room<T>(known.coeff(j, j),
                       std::inner_product(target.begin(), target.end(), column.beta.begin(), 0.0));
}

/// The update of column j when the variables from `stored` on are implicit: they have no rows in W,
/// and are always at their best. None of them are neighbours.
///
/// Each adds the log of its Schur complement to the objective, which depends on W between its
/// neighbours. So j is regressed on those too, for which one Newton step balances the slope of that
/// term against the usual beta / schur.
template <class T>
class ReducedRegression {
 public:
  static constexpr int kMostNeighbours = 5;  ///< of an implicit variable

  ReducedRegression(const SparseMatrix& known, const PaddedMatrix<T>& w, int stored)
      : known_(known), w_(w), stored_(stored) {}

  /// The column's rows must be its neighbours, and those of its implicit ones.
  void operator()(int j, ColumnRegression& column) const {
    const Index count = length(column.rows);
    Matrix gram(count, count), curvature = Matrix::Zero(count, count);
    Vector now(count), target = Vector::Zero(count);
    for (Index b = 0; b < count; ++b) {
      now[b] = w_(column.rows[b], j);
      for (Index a = 0; a <= b; ++a) gram(a, b) = gram(b, a) = w_(column.rows[a], column.rows[b]);
    }
    for (SparseMatrix::InnerIterator entry(known_, j); entry; ++entry)
      if (entry.index() >= stored_) add_term(entry.index(), j, column.rows, target, curvature);
    Vector beta = gram.llt().solve(now);
    const double schur = std::max(w_(j, j) - beta.dot(now), kDiagonalLoan / 10);
    Matrix system =
        curvature.lazyProduct(gram) + (2 / (schur * schur) * beta).lazyProduct(now.transpose());
    system.diagonal().array() += 1 / schur;
    target -= beta / schur;
    for (SparseMatrix::InnerIterator entry(known_, j); entry && entry.row() < stored_; ++entry) {
      if (entry.index() == j) continue;
      const Index k = place_of(entry.index(), column.rows);
      system.row(k) = gram.row(k);
      target[k] = entry.value() - now[k];
    }
    beta += Eigen::PartialPivLU<Eigen::Ref<Matrix>>(system).solve(target);
    column.beta.assign(beta.begin(), beta.end());
    column.leave_room<T>(known_.coeff(j, j), beta.dot(gram.lazyProduct(beta)));
  }

 private:
  static Index place_of(int row, const std::vector<int>& rows) {
    return std::lower_bound(rows.begin(), rows.end(), row) - rows.begin();
  }

  void add_term(int implicit, int j, const std::vector<int>& rows, Vector& slope,
                Matrix& curvature) const {
    std::array<int, kMostNeighbours> clique{};
    std::array<double, kMostNeighbours> links{}, beta{};
    int count = 0, own = 0;
    double schur = 0;
    for (SparseMatrix::InnerIterator entry(known_, implicit); entry; ++entry) {
      if (entry.index() == implicit) {
        schur = entry.value();
        continue;
      }
      if (entry.index() == j) own = count;
      links[count] = entry.value();
      clique[count++] = entry.index();
    }
    Eigen::Matrix<double, kMostNeighbours, kMostNeighbours> inverse;
    for (int b = 0; b < count; ++b)
      for (int a = 0; a <= b; ++a) inverse(a, b) = inverse(b, a) = w_(clique[a], clique[b]);
    for (int k = 0; k < count; ++k) {  // Gauss-Jordan elimination
      const double scale = 1 / std::exchange(inverse(k, k), 1);
      for (int b = 0; b < count; ++b) inverse(k, b) *= scale;
      for (int a = 0; a < count; ++a) {
        if (a == k) continue;
        const double factor = std::exchange(inverse(a, k), 0);
        for (int b = 0; b < count; ++b) inverse(a, b) -= factor * inverse(k, b);
      }
    }
    for (int a = 0; a < count; ++a) {
      for (int b = 0; b < count; ++b) beta[a] += inverse(a, b) * links[b];
      schur -= beta[a] * links[a];
    }
    schur = std::max(schur, kDiagonalLoan / 10);
    const auto whole = [&](int a, int b) { return inverse(a, b) + beta[a] * beta[b] / schur; };
    std::array<Index, kMostNeighbours> places{};
    for (int a = 0; a < count; ++a) places[a] = place_of(clique[a], rows);
    for (int a = 0; a < count; ++a) {
      if (a == own) continue;
      slope[places[a]] += beta[a] * beta[own] / schur;
      for (int b = 0; b < count; ++b) {
        if (b == own) continue;
        curvature(places[a], places[b]) +=
            whole(a, b) * whole(own, own) + whole(a, own) * whole(b, own) -
            inverse(a, b) * inverse(own, own) - inverse(a, own) * inverse(b, own);
      }
    }
  }

  const SparseMatrix& known_;
  const PaddedMatrix<T>& w_;
  int stored_;
};

}  // namespace graphopt::detail
