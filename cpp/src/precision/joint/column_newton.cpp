// Coordinate descent finds a column's zeros and ties, but is slow to finish if W is nearly
// singular.
#include "base/dense.hpp"
#include "precision/joint/column_problem.hpp"

namespace graphopt::detail {

double ColumnProblem::value_at(const Matrix& x, Matrix& products) const {
  multiply(x, products);
  double total = 0;
  for (Index a = 0; a < rows_; ++a) total += 2 * penalty_.value(x.col(a).data(), units_[a]);
  for (int k = 0; k < count_; ++k) {
    const double square = x.row(k).dot(products.col(k)), d = best_diagonal(k, square);
    total += problem_.weights[k] *
             (square / d + 2 * x.row(k).dot(targets_.col(k)) + variances_[k] * d - std::log(d));
  }
  return total;
}

/// With d eliminated. It is zero if the Hessian cannot be factored.
Matrix ColumnProblem::newton_step(const Entries& x, const Vector& d) const {
  Eigen::MatrixXi unknown(count_, rows_);  // that each entry belongs to, or -1
  int unknowns = 0;
  for (Index a = 0; a < rows_; ++a) {
    for (int k = 0; k < count_; ++k) {
      const int partner = penalty_.fused_with(x.col(a).data(), k);
      unknown(k, a) = x(k, a) == 0 ? -1 : partner < k ? unknown(partner, a) : unknowns++;
    }
  }
  Matrix hessian = Matrix::Zero(unknowns, unknowns);
  Vector slope = Vector::Zero(unknowns);
  for (int k = 0; k < count_; ++k) {
    const double weight = problem_.weights[k],
                 give = 1 / (x.row(k).dot(products_.col(k)) + d[k] / 2);
    for (Index a = 0; a < rows_; ++a) {
      const int own = unknown(k, a);
      if (own < 0) continue;
      slope[own] += weight * (products_(a, k) / d[k] + targets_(a, k)) +
                    penalty_.slope(x.col(a).data(), k, units_[a]);
      for (Index b = 0; b < rows_; ++b)
        if (unknown(k, b) >= 0)
          hessian(unknown(k, b), own) +=
              weight / d[k] * (gram(a, k)[b] - give * products_(a, k) * products_(b, k));
      if (penalty_.tie() != Tie::kGroup) continue;
      const double squares = x.col(a).squaredNorm(),
                   bend = penalty_.coupling(units_[a]) / std::sqrt(squares);
      for (int l = 0; l < count_; ++l)
        if (unknown(l, a) >= 0)
          hessian(unknown(l, a), own) += bend * ((k == l) - x(k, a) * x(l, a) / squares);
    }
  }
  hessian.diagonal() *= 1 + 1e-13;
  if (cholesky(hessian) == -kInfinity) return Matrix::Zero(count_, rows_);
  hessian.triangularView<Eigen::Lower>().solveInPlace(slope);
  hessian.triangularView<Eigen::Lower>().transpose().solveInPlace(slope);
  return unknown.unaryExpr([&](int own) { return own < 0 ? 0 : -slope[own]; });
}

/// Each step ends at the face's optimum, or at its edge, and the next goes on from there.
void ColumnProblem::settle_face(Entries& x, Vector& d) {
  constexpr int kMostSteps = 30, kMostHalvings = 12;
  double value = value_at(x, products_);
  Matrix products;
  for (int steps = 0; steps < kMostSteps; ++steps) {
    const Matrix step = newton_step(x, d);
    double reach = 1;
    for (Index a = 0; a < rows_; ++a)
      reach = std::min(reach, penalty_.reach(x.col(a).data(), step.col(a).data()));
    const double before = value, noise = 1e-14 * problem_.weights.dot(d.cwiseProduct(variances_));
    Matrix next;
    int halvings = 0;
    for (; halvings < kMostHalvings; ++halvings) {
      next = x;
      for (Index a = 0; a < rows_; ++a)
        penalty_.advance(next.col(a).data(), step.col(a).data(), std::ldexp(reach, -halvings));
      value = value_at(next, products);
      if (value <= before + noise) break;
    }
    if (halvings == kMostHalvings) return;
    x = next;
    products_.swap(products);
    for (int k = 0; k < count_; ++k) d[k] = best_diagonal(k, x.row(k).dot(products_.col(k)));
    if ((reach == 1 || halvings > 0) && before - value < 1e-4 * problem_.weights.minCoeff()) return;
    if (!(d.cwiseProduct(variances_).maxCoeff() < 1e13)) return;
  }
}

}  // namespace graphopt::detail
