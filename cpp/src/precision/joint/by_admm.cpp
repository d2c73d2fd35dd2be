// Each condition is handled in the units of its own correlations.
#include "base/dense.hpp"
#include "precision/joint/solve.hpp"
#include "precision/solvers/shared/admm_loop.hpp"
#include "precision/solvers/shared/pacing.hpp"

namespace graphopt::detail {
namespace {

class JointAdmm {
 public:
  JointAdmm(const Conditions& problem, const JointPrecision& start)
      : problem_(problem),
        size_(problem.size()),
        count_(problem.count()),
        deviations_(size_, count_),
        correlations_(size_, Index{size_} * count_),
        sparse_(correlations_),
        dual_(correlations_) {
    for (int k = 0; k < count_; ++k) {
      deviations_.col(k) = problem.covs[k].diagonal().cwiseSqrt();
      part(correlations_, k) = problem.covs[k].cwiseQuotient(units(k));
      part(sparse_, k) = Matrix(start.of_condition(k)).cwiseProduct(units(k));
      part(dual_, k) = part(sparse_, k);
      invert(part(dual_, k));
    }
    dual_ = (dual_ - correlations_).cwiseMax(-1).cwiseMin(1);
  }

  /// Returns roughly the gap.
  double step(int iteration, Executor& executor) {
    constexpr double kRelaxation = 1.7;
    const double rho = step_.rho();
    Matrix smooth = sparse_ - dual_ / rho;
    for (int k = 0; k < count_; ++k) {
      executor.poll();
      Matrix one = part(smooth, k);
      likelihood_prox(part(correlations_, k), one, rho);
      part(smooth, k) = one;
    }
    const Matrix before = sparse_,
                 pushed = kRelaxation * smooth + (1 - kRelaxation) * sparse_ + dual_ / rho;
    shrink(pushed, rho);
    dual_ = rho * (pushed - sparse_);
    const double apart = (smooth - sparse_).norm(), moved = (sparse_ - before).norm();
    step_.balance(apart / smooth.norm(), rho * moved / dual_.norm(), iteration);
    return rho * (apart * apart + moved * moved) / size_;
  }

  const JointPrecision& precision() const { return precision_; }

  std::vector<Matrix> duals() {
    std::vector<Matrix> result;
    result.reserve(count_);
    for (int k = 0; k < count_; ++k)
      result.emplace_back(problem_.covs[k] + part(dual_, k).cwiseProduct(units(k)));
    return result;
  }

 private:
  Matrix::ColsBlockXpr part(Matrix& all, Index k) const { return all.middleCols(k * size_, size_); }
  Matrix units(int k) const { return deviations_.col(k) * deviations_.col(k).transpose(); }

  void shrink(const Matrix& pushed, double rho) {
    PairPenalty penalty = problem_.penalty;
    Eigen::ArrayXd pull(count_), stiffness(count_), x(count_), unit(count_);
    precision_ = {{}, {}, Matrix(count_, size_)};
    for (int j = 0; j < size_; ++j) {
      for (int i = j; i < size_; ++i) {
        unit = deviations_.row(i).array() * deviations_.row(j).array();
        x = pushed(i, Eigen::seqN(j, count_, size_)).transpose().array() / unit;
        if (i == j) {
          precision_.diagonals.col(j) = x;
        } else {
          stiffness = rho * problem_.weights.array() * unit.square();
          pull = stiffness * x;
          penalty.prox(pull.data(), stiffness.data(), problem_.unit(i, j), x.data());
        }
        for (Index k = 0; k < count_; ++k)
          sparse_(i, k * size_ + j) = sparse_(j, k * size_ + i) = x[k] * unit[k];
        if (i == j || x.isZero(0)) continue;
        precision_.pairs.emplace_back(i, j);
        precision_.entries.insert(precision_.entries.end(), x.begin(), x.end());
      }
    }
  }

  const Conditions& problem_;
  int size_, count_;
  Matrix deviations_;
  Matrix correlations_, sparse_, dual_;  // the conditions side by side
  JointPrecision precision_;
  StepSize step_;
};

}  // namespace

void solve_jointly_by_admm(const Conditions& problem, BestJoint& best, Executor& executor) {
  require_memory(64.0 * problem.count() * std::pow(problem.size(), 2),
                 message("an ill-conditioned component of ", problem.size(), " variables"),
                 "raise alpha");
  JointAdmm method(problem, best.answer());
  Schedule schedule(best.tol(), 1);
  Stall stall(500);
  while (best.may_continue()) {
    const double change = method.step(best.iterations(), executor);
    best.count();
    if (!(method.precision().diagonals.maxCoeff() < 1e100)) return;
    if (stall.after(change) && change < 1e-20) return;
    if (best.may_continue() && !schedule.is_due(change)) continue;
    const std::vector<Matrix> duals = method.duals();
    schedule.missed(change, best.offer(method.precision(),
                                       problem.certify(method.precision(),
                                                       {duals.begin(), duals.end()}, executor)));
    // Along such a P the objective falls without end.
    if (best.gap() == kInfinity && problem.linear_terms(best.answer()) <= 0) return;
  }
}

}  // namespace graphopt::detail
