#include "precision/sparse/sparse_route.hpp"

#include <random>

#include "base/dense.hpp"
#include "precision/solvers/shared/best_answer.hpp"
#include "precision/solvers/shared/pacing.hpp"
#include "precision/sparse/sparse_problem.hpp"

namespace graphopt::detail {
namespace {

/// An estimate from above, by a few steps of Lanczos's method.
double least_eigenvalue(const SparseMatrix& matrix, Executor& executor) {
  constexpr int kSteps = 24;
  const Index size = matrix.cols();
  std::mt19937 random;
  Vector now(size);
  for (double& entry : now) entry = static_cast<double>(random() % 64) - 20;
  now.normalize();
  Vector before = Vector::Zero(size), diagonal(kSteps), beside(kSteps);
  Index steps = 0;
  for (double length = 1; steps < kSteps && length > 1e-8; ++steps) {
    executor.for_ranges(size, 4096, [&](Index begin, Index end, int /*thread*/) {
      for (Index j = begin; j < end; ++j) before[j] = matrix.col(j).dot(now) - length * before[j];
    });
    diagonal[steps] = before.dot(now);
    before -= diagonal[steps] * now;
    beside[steps] = length = before.norm();
    before /= length;
    before.swap(now);
  }
  Matrix small = diagonal.head(steps).asDiagonal();
  small.diagonal(-1) = small.diagonal(1) = beside.head(steps - 1);
  return eigendecompose(small)[0];
}

class SparseDescent {
 public:
  using Values = OrthantModel::Values;

  SparseDescent(const Task& task, const std::vector<SymmetricEntry>& listed, double budget)
      : task_(task),
        size_(task.component.size()),
        budget_(budget),
        problem_(task.component, listed, task.executor),
        model_(size_, 8, kReluctance) {
    for (int j = 0; j < size_; ++j) problem_.admit(model_, j, j);
  }

  /// From the guess if its inverse decays, and else from the identity.
  bool start() {
    if (task_.guess.size() > 0) {
      const SparseMatrix guess = reordered(task_.guess, problem_.order());
      for (int j = 0; j < size_; ++j)
        for (SparseMatrix::InnerIterator entry(guess, j); entry && entry.row() < j; ++entry)
          problem_.admit(model_, entry.index(), j);
      const auto& entries = model_.entries();
      const Values x = Values::NullaryExpr(length(entries), [&](Index k) {
        return entries[k].value < 2 ? guess.coeff(entries[k].row, entries[k].col) : 0;
      });
      Point point = point_at(x);
      if (auto slopes = slopes_at(point, 1e-4); slopes && slopes->gradient.abs().maxCoeff() < 1) {
        least_ = least_eigenvalue(point.matrix, task_.executor);
        move_to(point, std::move(*slopes));
        return true;
      }
    }
    Values identity = Values::Zero(length(model_.entries()));
    identity.head(size_).setOnes();
    return try_moving_to(identity, 1e-6);
  }

  /// The squared residual, per variable.
  double change() const { return std::pow(model_.residual(), 2) / size_; }
  double condition() const {
    return reach_ * (precision_.cwiseAbs() * Vector::Ones(size_)).maxCoeff();
  }

  bool step() { return search(false) || (lost_steps_ < kMostLostSteps && search(true)); }

  /// The cheaper solves are rough where W is near zero, which can hold up the last digits. Returns
  /// whether it changed to the better ones.
  bool be_exacting() {
    if (change() > 1e-6 || std::exchange(is_exacting_, true)) return false;
    const bool has_moved = try_moving_to(model_.x(), accuracy());
    model_.forget();
    return has_moved;
  }

  /// It holds only if is_definite(). `care` above 1 asks for more accuracy than should be needed.
  double gap(double care) { return problem_.gap_at(precision_, proving_aim(care)); }

  bool is_definite() const {
    const auto is_proven = [&](double care) {
      return local_log_determinant(precision_, proving_aim(care), task_.executor).has_value();
    };
    return is_proven(1) || is_proven(100);
  }

  const SparseMatrix& precision() const { return precision_; }
  const std::vector<int>& order() const { return problem_.order(); }

 private:
  /// Trial steps whose inverse did not decay. A few are overshoots, but more show that the answer's
  /// does not.
  static constexpr int kMostLostSteps = 4;
  /// Where correlations are strong, most pairs above alpha are explained by their neighbours.
  static constexpr double kReluctance = 0.4;

  /// The overshoot is most of Young's optimum, for the spectral radius that the columns' sums
  /// imply.
  PatchAim aim(double accuracy, bool everywhere) const {
    const double radius = 1 - 1 / std::max(reach_, 1.0);
    return {accuracy, everywhere, false, 0.7 * (2 / (1 + std::sqrt(1 - radius * radius)) - 1),
            (everywhere ? 8 : 1) * budget_};
  }

  double accuracy() const {
    constexpr double kInexactness = 0.003;
    return std::clamp(kInexactness * std::sqrt(change()) / reach_, 1e-15, 1e-4);
  }

  PatchAim proving_aim(double care) const {
    return aim(
        std::clamp(std::sqrt(task_.options.tol / (4 * condition() * patch_size_)), 1e-13, 1e-4) /
            care,
        true);
  }

  /// P, as the model's values and as a matrix.
  struct Point {
    Values x;
    SparseMatrix matrix;
  };
  Point point_at(const Values& x) const { return {x, model_.matrix_of(x)}; }

  std::optional<SparseProblem::Slopes> slopes_at(const Point& point, double accuracy) {
    return problem_.slopes_at(point.matrix, length(model_.entries()), aim(accuracy, is_exacting_));
  }

  /// Takes the point's matrix.
  void move_to(Point& point, SparseProblem::Slopes slopes) {
    Values& gradient = slopes.gradient;
    gradient.conservativeResize(gradient.size() + length(slopes.violators));
    for (const auto& [i, j, value] : slopes.violators) {
      const Index before = length(model_.entries());
      problem_.admit(model_, i, j);
      gradient[before] = value;
    }
    model_.move_to(point.x, gradient.head(length(model_.entries())));
    precision_.swap(point.matrix);
    reach_ = slopes.reach;
    patch_size_ = slopes.patch_size;
  }

  bool try_moving_to(const Values& x, double accuracy) {
    Point point = point_at(x);
    auto slopes = slopes_at(point, accuracy);
    if (slopes) move_to(point, std::move(*slopes));
    return slopes.has_value();
  }

  double least_eigenvalue_at(const SparseMatrix& matrix) const {
    constexpr double kSmallStep = 0.2;
    const Vector moves = SparseMatrix(matrix - precision_).cwiseAbs() * Vector::Ones(size_);
    return moves.maxCoeff() < kSmallStep * least_ ? least_
                                                  : least_eigenvalue(matrix, task_.executor);
  }

  /// The objective is convex, so its slope at the far end tells whether a step went too far.
  bool search(bool is_careful) {
    constexpr double kMostRebound = 0.7, kMostFall = 0.45;
    const Values direction = model_.direction(precision_, is_careful, task_.executor);
    // The first direction knows nothing of the curvature, and all of it could leave P indefinite.
    double length = is_first_ ? std::min(1.0, 0.25 * size_ / (direction.abs().sum() * reach_)) : 1;
    for (int tries = 0; tries < 30 && lost_steps_ < kMostLostSteps; ++tries) {
      Point next = point_at(model_.stepped(length * direction));
      const double promise = -model_.promise(next.x);
      // A step toward singular would spread the inverse, which is far cheaper to learn this way.
      const double least = promise > 0 ? least_eigenvalue_at(next.matrix) : 0;
      if (!(least > kMostFall * least_)) {
        length *= 0.6;
        continue;
      }
      auto slopes = slopes_at(next, accuracy());
      const double rebound = slopes ? model_.slope_at(next.x, slopes->gradient) : kInfinity;
      if (slopes && rebound <= kMostRebound * promise) {
        is_first_ = false;
        least_ = least;
        move_to(next, std::move(*slopes));
        return true;
      }
      lost_steps_ += !slopes;
      length *= slopes ? std::max(promise / (promise + rebound), 0.3) : 0.4;
    }
    model_.forget();
    return false;
  }

  const Task& task_;
  int size_;
  double budget_;
  SparseProblem problem_;
  OrthantModel model_;
  SparseMatrix precision_;
  double reach_ = 1, patch_size_ = 1, least_ = 1;
  int lost_steps_ = 0;
  bool is_first_ = true, is_exacting_ = false;
};

}  // namespace

std::optional<Solution> solve_sparsely(const Task& task, bool last_resort) {
  const int size = task.component.size();
  const std::optional<std::vector<SymmetricEntry>> listed = task.component.pairs_near_alpha(
      last_resort ? Index{200} * size : Index{25} * size, task.executor);
  if (!listed) return {};
  // The dense sweeps cost about what this many visits to an entry in each patch would.
  SparseDescent descent(task, *listed, last_resort ? std::max(1e6, 10.0 * size) : 8.0 * size);
  if (!descent.start()) return {};

  constexpr int kMostSteps = 300;
  BestAnswer<SparseMatrix> best(task.options.tol, task.options.max_iter, kMostSteps, task.executor);
  Schedule schedule(best.tol(), 1, kMostSteps);
  Stall stall(30), lull(5);
  for (double care = 1; best.may_continue();) {
    const double change = descent.condition() * descent.change();
    if (schedule.is_due(change)) {
      const double gap = descent.gap(care);
      if (gap <= best.tol() && descent.is_definite()) best.offer(descent.precision(), {gap, 0, 0});
      schedule.missed(change, gap);
      care *= 1.5;
    }
    if (best.converged() || stall.after(change)) break;
    if (lull.after(change)) descent.be_exacting();
    if (!descent.step() && !descent.be_exacting()) break;
    best.count();
  }
  const bool is_cut_short = best.iterations() == task.options.max_iter;
  if (!best.converged() && (last_resort || is_cut_short) && descent.is_definite())
    best.offer(descent.precision(), {descent.gap(5), 0, 0});
  if (!best.converged() && !(is_cut_short || (last_resort && best.gap() < 1e-3))) return {};
  if (best.answer().size() == 0) return {};

  std::vector<int> back(size);
  for (int k = 0; k < size; ++k) back[descent.order()[k]] = k;
  Solution solution;
  solution.precision = reordered(best.answer(), back);
  solution.gap = best.gap();
  solution.n_iter = best.iterations();
  solution.stop_reason = best.stop_reason();
  return solution;
}

}  // namespace graphopt::detail
