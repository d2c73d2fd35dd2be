// Drives the sweeps: quick ones in single precision while they do well, else exact ones in double.
//
// The gap is second order in W's error, so a gap of 1e-6 needs only about three digits of W.
#include "base/dense.hpp"
#include "precision/solvers/glasso/polish.hpp"
#include "precision/solvers/glasso/strong_directions.hpp"
#include "precision/solvers/glasso/sweeper.hpp"
#include "precision/solvers/shared/feasible_start.hpp"
#include "precision/solvers/shared/pacing.hpp"
#include "precision/solvers/solvers.hpp"

namespace graphopt::detail {
namespace {

constexpr int kMostSweeps = 2000;

// Below this width of the box, or this Schur complement, W is too near singular for floats.
constexpr double kLeastForFloats = 1e-3;

// Above this expected gap per change, correct_strong_directions() saves more than it costs.
constexpr double kWorthCorrecting = 0.2;

// Below this size, or above this share of non-zeros, factorising is the cheaper certificate.
constexpr int kLeastForResidual = 64;
constexpr double kDensestForResidual = 0.15;

// The first sweep leaves W too far off for the usual over-relaxation.
constexpr double kColdOvershoot = 0.15;

/// The checkable gap magnifies errors along W's strong directions, which make its columns long.
template <class T>
double expected_gap_per_change(const PaddedMatrix<T>& w) {
  constexpr int kSamples = 32;
  double length = 0;
  for (Index k = 0; k < kSamples; ++k) {
    const T* column = w.col(k * w.cols() / kSamples);
    length += (vector_kernels<T>().dot(w.rows(), column, column) - 1) / kSamples;
  }
  // Too low a guess wastes a certificate, and too high a one wastes a sweep.
  constexpr double kAtIdentity = 0.03;
  constexpr double kPerSquaredLength = 0.2;
  return kAtIdentity + kPerSquaredLength * std::max(length, 0.0);
}

/// What is left of that once certify() has corrected the strong directions, if it will.
double after_correction(double gap_per_change, Index size) {
  constexpr double kUntouched = 0.02, kShareLeft = 0.04;
  const bool is_corrected = gap_per_change > kWorthCorrecting && size >= kLeastForResidual;
  return is_corrected ? kUntouched + kShareLeft * gap_per_change : gap_per_change;
}

template <class T>
double certify(const Task& task, const Box<T>& box, Sweeper<T>& sweeper, double least_schur,
               Tracker& tracker) {
  SparseMatrix precision = sweeper.precision();
  const double size = box.size();
  const bool dense_suits =
      size < kLeastForResidual ||
      static_cast<double>(precision.nonZeros()) > kDensestForResidual * size * size ||
      least_schur < kLeastForFloats;
  if (dense_suits) return tracker.offer(precision.markAsRValue());
  if constexpr (std::is_same_v<T, float>) {
    if (expected_gap_per_change(sweeper.w()) > kWorthCorrecting)
      correct_strong_directions(precision, sweeper.w(), task.executor);
  }
  const Certificate certificate = certify_by_residual(task.component, box, precision, sweeper.w(),
                                                      task.options.tol, task.executor);
  return tracker.offer(precision.markAsRValue(), certificate);
}

/// The guess's inverse with a unit diagonal, or nothing if it would cost more than it saves.
Matrix dual_from_guess(const Task& task, Tracker& tracker) {
  const SparseMatrix& guess = task.guess;
  const Index size = guess.cols();
  // An inverse costs p^3, and the sweeps that it saves about this much an edge and a variable.
  constexpr Index kSavedPerEdge = 40;
  constexpr Index kSavedPerVariable = 500;
  if (size == 0 || size * size > kSavedPerEdge * guess.nonZeros() + kSavedPerVariable * size)
    return {};
  Matrix w = guess;
  if (invert(w) == -kInfinity) return {};
  if ((w.diagonal().array() - 1).abs().maxCoeff() < 10 * std::sqrt(task.options.tol)) {
    tracker.offer(guess);
  }
  const Vector scale = w.diagonal().cwiseSqrt().cwiseInverse();
  w = scale.asDiagonal() * w * scale.asDiagonal();
  return w.allFinite() ? w : Matrix();
}

bool is_near_box(const Component& component, const Matrix& w, double slack) {
  for (Index j = 0; j < w.cols(); ++j) {
    for (Index i = j + 1; i < w.rows(); ++i) {
      if (std::abs(w(i, j) - component.cov(i, j)) > component.penalty(i, j) + slack) return false;
    }
  }
  return w.size() > 0;
}

bool continues_path(const Task& task) {
  return task.path != nullptr && task.path->knows(task.component.variables());
}

/// Starts from the path's prediction or from `dual`, if either is close. Returns whether it did.
bool start_warm(const Task& task, const Box<float>& box, const Matrix& dual,
                Sweeper<float>& sweeper) {
  if (continues_path(task)) {
    task.path->predict(task.component.variables(), task.component.unscaled_penalty().alpha,
                       sweeper.w());
  } else if (is_near_box(task.component, dual, 2 * box.typical_width()) &&
             task.guess.coeffs().maxCoeff() < 1 / kLeastForFloats) {
    sweeper.start_from(dual);
  } else {
    return false;
  }
  sweeper.guess_coefficients(task.guess);
  return true;
}

/// Returns the answer if the quick sweeps end the matter. Otherwise leaves their W in `dual`.
std::optional<Solution> sweep_quickly(const Task& task, Matrix& dual, Tracker& tracker) {
  const Box<float> box(task.component, task.executor);
  if (box.typical_width() < kLeastForFloats) return {};
  Sweeper<float> sweeper(box, task.executor);
  const auto iterate = [&] { return sweeper.precision(); };
  const auto is_hopeless = [&](const SweepSummary& summary) {
    const bool lost = !std::isfinite(summary.change) || summary.troubled_columns > box.size() / 16;
    return lost && tracker.may_continue();
  };

  const bool warm = start_warm(task, box, dual, sweeper);
  if (!warm) {
    const SweepSummary summary = sweeper.sweep(Pace::kGrow);
    tracker.count(iterate);
    if (is_hopeless(summary)) return {};
  }
  dual = Matrix();

  Schedule schedule(task.options.tol,
                    after_correction(expected_gap_per_change(sweeper.w()), box.size()));
  Stall stall(6);
  Overshoot overshoot(Overshoot::kEager);
  for (int sweep = 0; tracker.may_continue(); ++sweep) {
    const SweepSummary summary =
        sweeper.sweep(Pace::kQuick, sweep > 0 || warm ? overshoot.value() : kColdOvershoot);
    overshoot.observe(summary.change);
    tracker.count(iterate);
    if (is_hopeless(summary)) return {};
    const bool troubled = summary.troubled_columns > 0;
    if (!troubled && schedule.is_due(summary.change)) {
      schedule.missed(summary.change, certify(task, box, sweeper, summary.least_schur, tracker));
    }
    const bool stuck =
        stall.after(summary.change) || summary.change < 1e-12 || (troubled && sweep >= 4);
    if (stuck && tracker.may_continue()) {
      dual = sweeper.w_view().cast<double>();
      return {};
    }
  }
  Solution solution = tracker.finish(iterate);
  if (task.path != nullptr && solution.gap <= task.options.tol) solution.w = std::move(sweeper.w());
  return solution;
}

Solution sweep_exactly(const Task& task, Matrix dual, Tracker& tracker) {
  const Component& component = task.component;
  const auto size = static_cast<double>(component.size());
  require_memory(24 * size * size, message("an ill-conditioned component of ", size, " variables"),
                 "raise alpha");
  if (dual.size() == 0 || !(shrink_into_box(component, dual) > 0.3) ||
      log_determinant(dual) == -kInfinity) {
    dual = feasible_start(component, task.executor);
  }
  const Box<double> box(component, task.executor);
  Sweeper<double> sweeper(box, task.executor);
  sweeper.start_from(dual);
  dual = Matrix();
  const auto iterate = [&] { return sweeper.precision(); };

  Schedule schedule(task.options.tol, expected_gap_per_change(sweeper.w()));
  Stall stall(8);
  Overshoot overshoot;
  while (tracker.may_continue()) {
    const SweepSummary summary = sweeper.sweep(Pace::kExact, overshoot.value());
    overshoot.observe(summary.change);
    tracker.count(iterate);
    const bool at_rounding = summary.change * summary.least_schur < 1e-22;
    const bool has_stalled = stall.after(summary.change), stuck = has_stalled && at_rounding;
    if (has_stalled) sweeper.be_strict();  // the short cuts can cycle among copies of a variable
    if (stuck || schedule.is_due(summary.change)) {
      schedule.missed(summary.change,
                      certify(task, box, sweeper, at_rounding ? 0 : summary.least_schur, tracker));
    }
    if (stuck && !tracker.converged()) {
      // P's inverse is too inexact to certify it any better, but W is not.
      tracker.offer_pair(polish(iterate(), sweeper.w_view(), task.executor), sweeper.w_view());
      break;
    }
  }
  return tracker.finish(iterate);
}

}  // namespace

Solution solve_by_glasso(const Task& task) {
  Tracker tracker(task, kMostSweeps);
  Matrix dual = continues_path(task) ? Matrix() : dual_from_guess(task, tracker);
  if (tracker.converged()) return tracker.finish({});
  if (std::optional<Solution> solution = sweep_quickly(task, dual, tracker)) {
    return std::move(*solution);
  }
  return sweep_exactly(task, std::move(dual), tracker);
}

}  // namespace graphopt::detail
