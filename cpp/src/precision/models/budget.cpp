// The constrained form: a search for the alpha whose solution just spends the budget.
//
// For any alpha, the penalised optimum less alpha * budget is a lower bound on the constrained one.
#include "graphopt/precision/graphical_lasso.hpp"
#include "precision/models/components.hpp"

namespace graphopt {
namespace detail {
namespace {

double spending(const SparseMatrix& precision) {
  double total = 0;
  for (Index j = 0; j < precision.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(precision, j); entry; ++entry) {
      if (entry.row() != j) total += std::abs(entry.value());
    }
  }
  return total;
}

/// Scales the off-diagonal to spend the budget, and restates objective and gap for the constraint.
PrecisionResult as_constrained(PrecisionResult result, const MatrixView& cov, double budget,
                               const GlassoOptions& options) {
  const auto size = static_cast<double>(cov.cols());
  const double spent = spending(result.precision);
  const double penalised =
      result.trace_and_penalty - sparse_log_determinant(result.precision, options.control);
  const double lower =
      penalised - size * result.gap - (result.alpha > 0 ? result.alpha * budget : 0);
  const Vector deviations = cov.diagonal().cwiseSqrt();
  const bool stretch = spent > budget || (result.alpha > 0 && spent > 0.99 * budget);
  const double factor = stretch ? budget / spent * (1 - 1e-14) : 1;
  result.trace_and_penalty = 0;
  double magnitude = 0;  // of the terms that cancel, as in rounded_gap()
  for (Index j = 0; j < cov.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(result.precision, j); entry; ++entry) {
      if (entry.row() != j) entry.valueRef() *= factor;
      result.trace_and_penalty += cov(entry.row(), j) * entry.value();
      magnitude += std::abs(entry.value()) * deviations[entry.row()] * deviations[j];
    }
  }
  const double objective =
      result.trace_and_penalty - sparse_log_determinant(result.precision, options.control);
  const double rounding = 2 * std::numeric_limits<double>::epsilon() *
                          (magnitude + std::abs(objective) + std::abs(lower));
  result.gap = (std::max(objective - lower, 0.0) + rounding) / size;
  result.converged = result.gap <= options.tol;
  if (result.converged) result.stop_reason = StopReason::kConverged;
  return result;
}

/// Regula falsi with the Illinois rule, on the overspending as a function of log alpha.
class Bracket {
 public:
  Bracket(double largest_alpha, double budget) : high_{std::log(largest_alpha), -budget} {}

  double next() const {
    if (low_.at == -kInfinity) return std::exp(high_.at - 1);
    const double share = high_.excess / (high_.excess - low_.excess);
    return std::exp(high_.at + (share > 0 ? share : 0.5) * (low_.at - high_.at));
  }

  void narrow(double alpha, double excess) {
    const bool is_low = excess > 0;
    if (is_low == last_was_low_) (is_low ? high_ : low_).excess /= 2;
    (is_low ? low_ : high_) = {std::log(alpha), excess};
    last_was_low_ = is_low;
  }

 private:
  struct End {
    double at;
    double excess;
  };
  End low_{-kInfinity, kInfinity};
  End high_;
  bool last_was_low_ = false;
};

}  // namespace
}  // namespace detail

PrecisionResult graphical_lasso_with_budget(const MatrixView& cov, double budget,
                                            const GlassoOptions& options) {
  using namespace detail;
  require(budget >= 0, "budget must be zero or positive, but is ", budget);
  require(
      !options.penalize_diagonal && options.groups.empty() && !options.history,
      "a budget covers the entries off the diagonal one by one, and is met by several solves, so "
      "it cannot be combined with penalize_diagonal, groups or history");
  const double largest_alpha = default_alphas(cov, 1, 1, options)[0];
  GlassoOptions inner = options;
  inner.tol = options.tol / 50;
  PrecisionResult best =
      as_constrained(graphical_lasso(cov, largest_alpha, inner), cov, budget, options);

  int n_iter = 0;
  SparseMatrix latest;
  StopReason latest_reason = best.stop_reason;
  const auto overspending_at = [&](double alpha) {
    try {
      const PrecisionResult result = graphical_lasso(cov, alpha, inner);
      n_iter += result.n_iter;
      latest_reason = result.stop_reason;
      PrecisionResult candidate = as_constrained(result, cov, budget, options);
      if (candidate.gap < best.gap) best = std::move(candidate);
      latest = result.precision;
      inner.init = &latest;
      return spending(latest) - budget;
    } catch (const Unbounded&) {
      if (budget == kInfinity) throw;
      return kInfinity;
    }
  };
  if (!best.converged && overspending_at(0) > 0) {
    Bracket bracket(largest_alpha, budget);
    for (int trial = 0; trial < 80 && !best.converged; ++trial) {
      const double alpha = bracket.next();
      bracket.narrow(alpha, overspending_at(alpha));
    }
  }
  best.n_iter = n_iter;
  if (!best.converged) {
    best.stop_reason =
        latest_reason == StopReason::kConverged ? StopReason::kStalled : latest_reason;
  }
  return best;
}

}  // namespace graphopt
