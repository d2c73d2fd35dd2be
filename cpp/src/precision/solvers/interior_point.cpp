// Determinant maximisation by a barrier method (Yuan and Lin, 2007; Vandenberghe, Boyd and Wu,
// 1998).
//
// A penalised entry is split as P_ij = plus - minus, and both parts are kept positive by a
// logarithmic barrier of weight mu. With U = W - S, the barrier problem's optimum has
// plus (alpha - U) = minus (alpha + U) = mu. Newton's method follows that path as mu falls to zero.
#include "base/dense.hpp"
#include "base/sparse_columns.hpp"
#include "precision/solvers/shared/feasible_start.hpp"
#include "precision/solvers/solvers.hpp"

namespace graphopt::detail {
namespace {

/// One unknown of P's lower triangle. On the diagonal it is half of the entry.
struct Unknown {
  int i;
  int j;
  bool penalised;
  double plus = 0;
  double minus = 0;
  double room_above = 0;  // alpha - U
  double room_below = 0;  // alpha + U

  double stiffness() const { return penalised ? 1 / (plus / room_above + minus / room_below) : 0; }
  double centring(double mu) const {
    return penalised ? mu / room_above - mu / room_below - (plus - minus) : 0;
  }
};

class CentralPath {
 public:
  explicit CentralPath(const Component& component)
      : component_(component), precision_(Matrix::Identity(component.size(), component.size())) {
    for (int j = 0; j < component.size(); ++j) {
      for (int i = j; i < component.size(); ++i) {
        const double alpha = component.penalty(i, j);
        if (alpha > 1e6) continue;  // no such entry can leave zero
        const double part = std::min(0.1, 0.05 / alpha);
        unknowns_.push_back({i, j, alpha > 0, part, part, alpha, alpha});
      }
    }
  }

  /// The mean of the products that should equal mu.
  double complementarity() const {
    double total = 0;
    double count = 1e-300;
    for (const Unknown& e : unknowns_) {
      if (!e.penalised) continue;
      total += e.plus * e.room_above + e.minus * e.room_below;
      count += 2;
    }
    return total / count;
  }

  /// Returns the fraction of the Newton step that was taken; 0 if rounding allows none.
  double step_toward(double mu) {
    const Vector direction = newton_direction(mu);
    if (direction.size() == 0 || !direction.allFinite()) return 0;
    std::vector<Unknown> changes = unknowns_;
    Matrix move = Matrix::Zero(precision_.rows(), precision_.cols());
    double step = 1;
    for (Index k = 0; k < direction.size(); ++k) {
      const Unknown& e = unknowns_[k];
      move(e.i, e.j) += direction[k];
      move(e.j, e.i) += direction[k];
      if (!e.penalised) continue;
      Unknown& d = changes[k];
      d.room_below = e.stiffness() * (direction[k] - e.centring(mu));
      d.room_above = -d.room_below;
      d.plus = (mu - e.plus * d.room_above) / e.room_above - e.plus;
      d.minus = (mu - e.minus * d.room_below) / e.room_below - e.minus;
      for (const auto field : kFields) {
        if (d.*field < 0) step = std::min(step, -0.99 * (e.*field) / (d.*field));
      }
    }
    // P may lose at most half of any eigenvalue, beyond which the Newton model means little.
    while (step > 1e-12 && log_determinant(precision_ + 2 * step * move) == -kInfinity) step *= 0.7;
    precision_ += step * move;
    for (Index k = 0; k < direction.size(); ++k) {
      if (!unknowns_[k].penalised) continue;
      for (const auto field : kFields) unknowns_[k].*field += step * (changes[k].*field);
    }
    return step > 1e-12 ? step : 0;
  }

  /// An entry is zero in the limit if it is smaller than its multiplier's room.
  SparseMatrix precision() const {
    Matrix rounded = precision_;
    for (const Unknown& e : unknowns_) {
      const double size = std::abs(rounded(e.i, e.j)) / (rounded(e.i, e.i) * rounded(e.j, e.j));
      if (e.penalised && size < std::min(e.room_above, e.room_below)) rounded(e.i, e.j) = 0;
    }
    return symmetric_from_lower(rounded);
  }

 private:
  static constexpr double Unknown::* kFields[] = {&Unknown::plus, &Unknown::minus,
                                                  &Unknown::room_above, &Unknown::room_below};

  Vector newton_direction(double mu) {
    Matrix w = precision_;
    if (invert(w) == -kInfinity) return {};
    const Index count = length(unknowns_);
    hessian_.resize(count, count);
    Vector direction(count);
    for (Index b = 0; b < count; ++b) {
      const Unknown& e = unknowns_[b];
      for (Index a = b; a < count; ++a) {
        const Unknown& f = unknowns_[a];
        hessian_(a, b) = w(f.i, e.i) * w(f.j, e.j) + w(f.i, e.j) * w(f.j, e.i);
      }
      hessian_(b, b) = (1 + 1e-13) * hessian_(b, b) + e.stiffness();
      const double multiplier = (e.room_below - e.room_above) / 2;
      direction[b] =
          w(e.i, e.j) - component_.cov(e.i, e.j) - multiplier + e.stiffness() * e.centring(mu);
    }
    if (cholesky(hessian_) == -kInfinity) return {};
    hessian_.triangularView<Eigen::Lower>().solveInPlace(direction);
    hessian_.transpose().triangularView<Eigen::Upper>().solveInPlace(direction);
    return direction;
  }

  const Component& component_;
  Matrix precision_;
  std::vector<Unknown> unknowns_;
  Matrix hessian_;
};

}  // namespace

Solution solve_by_interior_point(const Task& task) {
  feasible_start(task.component, task.executor);  // refuses an unbounded problem at once
  CentralPath path(task.component);
  const auto iterate = [&] { return path.precision(); };
  Tracker tracker(task, 200);
  for (double step = 0.5; step > 0 && tracker.may_continue();) {
    // After a short step, mu is held while the iterate finds its way back to the path.
    step = path.step_toward(std::clamp((1 - step) * (1 - step), 0.1, 0.9) * path.complementarity());
    tracker.count(iterate);
    tracker.offer(iterate());
  }
  return tracker.finish(iterate);
}

}  // namespace graphopt::detail
