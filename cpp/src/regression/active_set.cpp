// The lasso by an exact active-set method (Osborne, Presnell and Turlach, 2000).
#include <cmath>

#include "base/executor.hpp"
#include "base/growing_factor.hpp"
#include "regression/gram_lasso.hpp"

namespace graphopt::detail {
namespace {

template <class T>
class ActiveSet {
 public:
  explicit ActiveSet(const LassoArrays<T>& lasso)
      : lasso_(lasso), factor_(lasso.size), sign_(lasso.size), step_(lasso.size) {
    for (int k = 0; k < lasso.size; ++k) {
      if (lasso.coefficients[k] != 0) admit(k, lasso.coefficients[k]);
    }
    update_slope();
  }

  /// Moves toward the optimum of the face. Returns false if a coefficient reached zero first.
  bool step() {
    const int count = static_cast<int>(face_.size());
    for (int i = 0; i < count; ++i) {
      step_[i] = slope()[face_[i]] - sign_[face_[i]] * lasso_.penalty[face_[i]];
    }
    factor_.solve(step_.data());
    double fraction = 1;
    int blocker = -1;
    for (int i = 0; i < count; ++i) {
      if (lasso_.penalty[face_[i]] == 0 || step_[i] * sign_[face_[i]] >= 0) continue;
      const double reach = -values_[i] / step_[i];
      if (reach < fraction) {
        fraction = std::max(reach, 0.0);
        blocker = i;
      }
    }
    for (int i = 0; i < count; ++i) values_[i] += static_cast<T>(fraction * step_[i]);
    if (blocker >= 0) drop(blocker);
    stuck_ = fraction == 0 && blocker == count - 1;
    update_slope();
    return blocker < 0;
  }

  /// The newest variable left without moving, which only rounding can cause.
  bool stuck() const { return stuck_; }

  bool admit_worst_violator(double tolerance) {
    int worst = -1;
    for (int k = 0; k < lasso_.size; ++k) {
      const double excess = std::abs(slope()[k]) - lasso_.penalty[k];
      if (sign_[k] == 0 && excess > tolerance) {
        tolerance = excess;
        worst = k;
      }
    }
    if (worst < 0) return false;
    admit(worst, slope()[worst]);
    values_.back() = 0;
    return true;
  }

  void write_answer() const {
    std::fill_n(lasso_.coefficients, lasso_.size, T(0));
    for (Index i = 0; i < length(face_); ++i) lasso_.coefficients[face_[i]] = values_[i];
  }

 private:
  T* slope() const { return lasso_.scratch; }

  void update_slope() {
    vector_kernels<T>().combine(lasso_.stride, lasso_.gram, lasso_.stride,
                                static_cast<int>(face_.size()), face_.data(), values_.data(),
                                slope());
    for (int k = 0; k < lasso_.size; ++k) slope()[k] = lasso_.target[k] - slope()[k];
  }

  void admit(int k, T value) {
    face_.push_back(k);
    values_.push_back(value);
    sign_[k] = value > 0 ? 1 : -1;
    const T* column = lasso_.gram + Index{k} * lasso_.stride;
    for (Index i = 0; i < length(face_); ++i) factor_.next_row()[i] = column[face_[i]];
    factor_.append();
  }

  void drop(int position) {
    sign_[face_[position]] = 0;
    face_.erase(face_.begin() + position);
    values_.erase(values_.begin() + position);
    factor_.remove(position);
  }

  const LassoArrays<T>& lasso_;
  GrowingFactor factor_;
  std::vector<int> face_;
  std::vector<T> values_;
  std::vector<double> sign_;
  std::vector<double> step_;
  bool stuck_ = false;
};

}  // namespace

template <class T>
void lasso_by_active_set(const LassoArrays<T>& lasso, double tolerance, Executor& executor) {
  ActiveSet<T> set(lasso);
  tolerance /= std::sqrt(lasso.size);
  for (int steps = 1; steps < 50 + 10 * lasso.size; ++steps) {
    if (steps % 16 == 0) executor.poll();
    const bool reached_optimum_of_face = set.step();
    if (set.stuck() || (reached_optimum_of_face && !set.admit_worst_violator(tolerance))) break;
  }
  set.write_answer();
}

template void lasso_by_active_set(const LassoArrays<float>&, double, Executor&);
template void lasso_by_active_set(const LassoArrays<double>&, double, Executor&);

}  // namespace graphopt::detail
