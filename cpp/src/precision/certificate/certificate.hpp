// Proofs of how far a scaled precision matrix P is from optimal, shared by every solver.
//
// Any positive definite W with |W - S| <= alpha bounds the optimum from below by logdet W + p.
#pragma once

#include "base/memory.hpp"
#include "precision/problem/box.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt::detail {

/// Gaps are per variable. A finite bound also proves that P is positive definite.
struct Certificate {
  double bound = kInfinity;  ///< the tightest gap that was proven
  /// The gap that a user finds from P alone, by moving its inverse into the box. Solvers aim at
  /// this one, so that anyone can check their answers.
  double checkable = kInfinity;
  double objective = kNaN;  ///< known only from a dense factorisation
  double rounding = 0;      ///< the part of the bound that allows for rounding, if that is known

  double gap() const { return std::max(bound, checkable); }
};

/// What rounding leaves of the gap when a lone variable's precision is its variance's reciprocal.
constexpr double kReciprocalGap =
    8 * std::numeric_limits<double>::epsilon() * std::numeric_limits<double>::epsilon();

/// By dense factorisations, in one p by p matrix of memory.
Certificate certify_densely(const Component& component, const SparseMatrix& precision);

/// The gap between an objective value and the dual point nearest to `w`.
double gap_against(const Component& component, const SparseMatrix& precision, double objective,
                   const MatrixView& w);

/// The feasible W, as the residual certificate sees them.
template <class T>
struct DualSet {
  /// The feasible value of entry (i, j) that suits P_ij, and is otherwise nearest to w.
  std::function<double(int i, int j, double precision, double w)> snap;
  /// Lists the rows above the diagonal of column j that are within `margin` of being infeasible.
  std::function<int(int j, const T* w, T margin, int* found)> near_walls;
  double typical_width = 1;
};

/// In time proportional to p times the non-zeros of P, from a positive definite W near P's inverse.
template <class T>
Certificate certify_by_residual(const DualSet<T>& duals, const SparseMatrix& precision,
                                const PaddedMatrix<T>& w, double tol, Executor& executor);

/// For the graphical lasso's box.
template <class T>
Certificate certify_by_residual(const Component& component, const Box<T>& box,
                                const SparseMatrix& precision, const PaddedMatrix<T>& w, double tol,
                                Executor& executor);

/// logdet W + p, which it finds in W's lower triangle. Far from the optimum, W can be much nearer
/// to singular than P's inverse is, so the room that P's size leaves for rounding does not cover
/// it. The diagonal is therefore lowered by more than rounding could raise an eigenvalue.
double dual_value(Matrix& w);

/// The gap per variable between two objective values, with room for their rounding.
double rounded_gap(double primal, double dual, const SparseMatrix& precision);

/// The dual value for entry (i, j): on the wall that P_ij points to, else `w` moved into the box.
inline double snap_into_box(const Component& component, Index i, Index j, double precision,
                            double w) {
  const double centre = component.cov(i, j);
  const double width = component.penalty(i, j);
  if (precision != 0) return centre + std::copysign(width, precision);
  return std::clamp(w, centre - width, centre + width);
}

}  // namespace graphopt::detail
