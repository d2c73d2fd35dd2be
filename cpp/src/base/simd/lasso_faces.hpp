// A small lasso by conjugate gradients on one face of the l1 ball after another.
//
// Coordinate descent waits for each coordinate before it can start the next, and crawls when the
// variables share a factor. Here every step is a whole-vector operation, and a shared factor costs
// one more step.
#pragma once

#include "base/simd/arrays.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

template <class T, int Packs>
void gram_rows_times(const LassoArrays<T>& lasso, int first, const T* x, T* out) {
  // Two sets of sums hide the latency of the additions. The padding supplies an even count.
  Pack<T> even[Packs] = {};
  Pack<T> odd[Packs] = {};
  const T* column = lasso.gram + first;
  for (int j = 0; j < lasso.size; j += 2, column += 2 * lasso.stride) {
    for (int k = 0; k < Packs; ++k) {
      even[k] += x[j] * load(column + k * kLanes<T>);
      odd[k] += x[j + 1] * load(column + lasso.stride + k * kLanes<T>);
    }
  }
  for (int k = 0; k < Packs; ++k) store(out + first + k * kLanes<T>, even[k] + odd[k]);
}

template <class T>
class FaceSearch {
 public:
  explicit FaceSearch(const LassoArrays<T>& lasso)
      : lasso_(lasso),
        rows_((lasso.size + kStep - 1) / kStep * kStep),
        x_(lasso.coefficients),
        slope_(lasso.scratch),
        sign_(slope_ + lasso.stride),
        residual_(sign_ + lasso.stride),
        direction_(residual_ + lasso.stride),
        image_(direction_ + lasso.stride) {
    find_slope();
  }

  int products() const { return products_; }

  /// The face holds the non-zeros and the violators. Returns the squared residual on it.
  T choose_face() {
    const Pack<T> zero{};
    const Pack<T> one = broadcast(T(1));
    Pack<T> norm{};
    for (int i = 0; i < rows_; i += kStep) {
      const Pack<T> x = load(x_ + i);
      const Pack<T> slope = load(slope_ + i);
      const Pack<T> penalty = load(lasso_.penalty + i);
      const Pack<T> lead = x != zero ? x : (magnitude(slope) > penalty ? slope : zero);
      const Pack<T> sign = lead > zero ? one : (lead < zero ? -one : zero);
      const Pack<T> residual = sign != zero ? slope - sign * penalty : zero;
      store(sign_ + i, sign);
      store(residual_ + i, residual);
      store(direction_ + i, residual);
      norm += residual * residual;
    }
    return add_lanes<T>(norm);
  }

  /// Conjugate gradients from squared residual `norm` down to `goal`. False if G is singular.
  bool descend(T norm, T goal, int budget) {
    while (norm > goal && products_ < budget) {
      multiply(direction_);
      const T curvature = dot(rows_, direction_, image_);
      if (!(curvature > 0)) return false;
      const T step = norm / curvature;
      has_drifted_ |= step * lasso_.gram[0] > kLongStep;
      Pack<T> sum{};
      for (int i = 0; i < rows_; i += kStep) {
        const Pack<T> change = step * load(image_ + i);
        const Pack<T> residual = load(residual_ + i) - magnitude(load(sign_ + i)) * change;
        store(x_ + i, load(x_ + i) + step * load(direction_ + i));
        store(slope_ + i, load(slope_ + i) - change);
        store(residual_ + i, residual);
        sum += residual * residual;
      }
      const T next = add_lanes<T>(sum);
      const T momentum = next / norm;
      for (int i = 0; i < rows_; i += kStep) {
        store(direction_ + i, load(residual_ + i) + momentum * load(direction_ + i));
      }
      norm = next;
    }
    return true;
  }

  /// Returns to zero the penalised coefficients that crossed it.
  void drop_crossings() {
    for (int i = 0; i < rows_; i += kStep) {
      unsigned bits = lanes_above<T>(-load(x_ + i) * load(sign_ + i), Pack<T>{});
      for (; bits != 0; bits &= bits - 1) {
        const std::ptrdiff_t k = i + __builtin_ctz(bits);
        if (lasso_.penalty[k] == 0) continue;
        add_scaled(rows_, x_[k], lasso_.gram + k * lasso_.stride, slope_);
        x_[k] = 0;
      }
    }
    if (has_drifted_) find_slope();
  }

 private:
  static constexpr int kStep = kLanes<T>;
  /// A longer one runs where G is all but singular, and its rounding can swamp the running slope.
  static constexpr T kLongStep = 1e4;

  void find_slope() {
    multiply(x_);
    for (int i = 0; i < rows_; i += kStep) {
      store(slope_ + i, load(lasso_.target + i) - load(image_ + i));
    }
    has_drifted_ = false;
  }

  void multiply(const T* x) {
    ++products_;
    int first = 0;
    for (; first + 4 * kStep <= rows_; first += 4 * kStep) {
      gram_rows_times<T, 4>(lasso_, first, x, image_);
    }
    const int left = (rows_ - first) / kStep;
    if (left == 3) gram_rows_times<T, 3>(lasso_, first, x, image_);
    if (left == 2) gram_rows_times<T, 2>(lasso_, first, x, image_);
    if (left == 1) gram_rows_times<T, 1>(lasso_, first, x, image_);
  }

  const LassoArrays<T>& lasso_;
  int rows_;
  int products_ = 0;
  bool has_drifted_ = false;
  T* x_;
  T* slope_;  // target - G x
  T* sign_;
  T* residual_;
  T* direction_;
  T* image_;
};

template <class T>
bool lasso_by_faces(const LassoArrays<T>& lasso, LassoTolerance& tolerance, int budget) {
  FaceSearch<T> search(lasso);
  T norm = search.choose_face();
  const double reduced = tolerance.reduction * __builtin_sqrt(norm);
  const double aim = reduced < tolerance.ceiling ? reduced : tolerance.ceiling;
  if (aim > tolerance.floor) tolerance.floor = aim;
  const auto goal = static_cast<T>(tolerance.floor * tolerance.floor);
  while (norm > goal && search.products() < budget) {
    // The face may be wrong, so it is not worth solving to the end at once.
    const T near = norm / 400;
    if (!(near < norm)) return false;  // it has overflowed
    if (!search.descend(norm, near > goal ? near : goal, budget)) return false;
    search.drop_crossings();
    norm = search.choose_face();
  }
  return norm <= goal;
}

}  // namespace
}  // namespace graphopt::detail
