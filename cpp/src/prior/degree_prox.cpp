#include "base/gains.hpp"
#include "graphopt/prior/degree_prior.hpp"
#include "prior/dual_decomposition.hpp"
#include "prior/vertex_methods.hpp"
#include "prior/weights.hpp"

namespace graphopt {
namespace detail {
namespace {

void check_prox_input(const MatrixView& z) {
  require(z.rows() == z.cols(), "z must be square, but is ", z.rows(), " by ", z.cols());
  require(z.allFinite(), "z must be finite");
  require(
      z.size() == 0 || (z - z.transpose()).cwiseAbs().maxCoeff() <= 1e-6 * z.cwiseAbs().maxCoeff(),
      "z must be symmetric; (z + z.T) / 2 has the same prox");
}

std::unique_ptr<ProxIteration> start_method(ProxMethod method, const Candidates& candidates,
                                            int max_iter, Executor& executor) {
  if (method == ProxMethod::kSubgradient) return subgradient_descent(candidates);
  if (method == ProxMethod::kMinimumNorm) {
    return minimum_norm_point(
        candidates, static_cast<int>(std::min<Index>({candidates.size(), max_iter, 4000})) + 2);
  }
  return std::make_unique<DualDecomposition>(candidates, Vector::Zero(candidates.size()), executor);
}

}  // namespace
}  // namespace detail

ProxResult degree_prox(const MatrixView& z, const VectorView& weights, const ProxOptions& options) {
  using namespace detail;
  const bool is_dual = options.method == ProxMethod::kDual;
  const bool is_wolfe = options.method == ProxMethod::kMinimumNorm;
  const double tol = options.tol.value_or(is_dual ? 1e-12 : is_wolfe ? 1e-8 : 1e-5);
  const int own_limit = is_wolfe ? 20000 : 200000;
  const int max_iter = options.max_iter.value_or(own_limit);
  check_stopping(tol, max_iter);
  check_prox_input(z);
  Executor executor(options.control);

  // A power of two brings the entries near 1 without rounding them.
  Matrix off_diagonal = z / 2 + z.transpose() / 2;
  off_diagonal.diagonal().setZero();
  const double largest = z.size() > 0 ? off_diagonal.cwiseAbs().maxCoeff() : 0;
  const double unit = largest > 1e-300 ? std::ldexp(1.0, std::ilogb(largest)) : 1;
  off_diagonal /= unit;
  const Candidates candidates(off_diagonal,
                              (checked_weights(weights, z.cols()) / unit).cwiseMin(1e30));
  const double whole = off_diagonal.squaredNorm() / 2;
  const double screened = whole - candidates.target().squaredNorm();

  const auto method = start_method(options.method, candidates, max_iter, executor);
  ProxResult result;
  Vector best = Vector::Zero(candidates.size());
  double least = candidates.objective(best);
  double lower = 0;
  const double rounding =
      4 * std::numeric_limits<double>::epsilon() * candidates.target().squaredNorm();
  const auto gap = [&] { return std::max(least - lower, 0.0) + rounding; };
  const double goal = tol * whole > rounding ? tol * whole : tol * whole + rounding;
  Gains gains;
  while (candidates.size() > 0 && gap() > goal && result.n_iter < max_iter) {
    method->step();
    ++result.n_iter;
    // Judging a step of the dual method costs as much as taking it.
    if (result.n_iter % 5 != 0 && is_dual && !options.history && result.n_iter < max_iter) continue;
    const Vector x = method->x();
    if (const double value = candidates.objective(x); value < least) {
      least = value;
      best = x;
    }
    lower = std::max(lower, candidates.lower_bound(method->share()));
    result.gap = gap() * unit * unit;
    gains.record(result.n_iter, least - lower);
    if (options.history)
      result.history.push_back({(least + screened) * unit * unit, result.gap, executor.elapsed()});
    executor.report({"iterations", result.n_iter, 0, result.gap});
  }
  result.gap = gap() * unit * unit;
  result.converged = gap() <= tol * whole;
  if (!result.converged) {
    const bool at_rounding = least - lower <= 16 * std::numeric_limits<double>::epsilon() * whole;
    result.stop_reason =
        at_rounding ? StopReason::kRounding : gains.reason_at_limit(result.n_iter, own_limit);
  }
  candidates.expand(off_diagonal, best * unit, false, result.x);
  result.x.diagonal() = z.diagonal();
  return result;
}

}  // namespace graphopt
