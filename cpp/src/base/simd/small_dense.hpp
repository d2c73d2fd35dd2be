// The graphical lasso of a few dozen variables, whose columns are a few registers each.
#pragma once

#include "base/simd/pack.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

/// One column's lasso, by coordinate descent. It keeps all of the image W beta, which shows the
/// violators and is the new column of W.
class SmallColumn {
 public:
  SmallColumn(const SmallArrays& problem, std::ptrdiff_t j)
      : stride_(problem.stride),
        length_((problem.size + kStep - 1) / kStep * kStep),
        w_(problem.w),
        centres_(problem.centres + j * stride_),
        widths_(problem.widths + j * stride_),
        betas_(problem.betas + j * stride_),
        own_(static_cast<int>(j)) {
    list([&](int i) { return lanes_above<float>(magnitude(load(betas_ + i)), Pack<float>{}); });
    for (int i = 0; i < length_; i += kStep) {
      Pack<float> sums[kChunk] = {};
      for (int k = 0; k < count_; k += kChunk) {
        for (int c = 0; c < kChunk; ++c)
          sums[c] += betas_[rows_[k + c]] * load(w_ + rows_[k + c] * stride_ + i);
      }
      store(image_ + i, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
  }

  /// Over the non-zeros and the violators. Returns the squared change in the coefficients.
  float pass() {
    list([&](int i) {
      return lanes_above<float>(magnitude(load(betas_ + i)), Pack<float>{}) |
             lanes_above<float>(magnitude(load(centres_ + i) - load(image_ + i)),
                                load(widths_ + i));
    });
    Pack<float> moved{};
    // Within a chunk the steps reach each other directly, so that the image is stored only once.
    // All lanes hold the same number, which keeps branches and broadcasts out of that chain.
    for (int k = 0; k < count_; k += kChunk) {
      const float* columns[kChunk];
      Pack<float> steps[kChunk];
#pragma GCC unroll 4
      for (int c = 0; c < kChunk; ++c) {
        const int row = rows_[k + c];
        const Pack<float> to_zero = broadcast(-betas_[row]), here = broadcast(image_[row]);
        Pack<float> low = (centres_[row] - widths_[row]) - here,
                    high = (centres_[row] + widths_[row]) - here;
        for (int earlier = 0; earlier < c; ++earlier) {
          low -= steps[earlier] * columns[earlier][row];
          high -= steps[earlier] * columns[earlier][row];
        }
        steps[c] = larger(smaller(to_zero, high), low);
        columns[c] = w_ + row * stride_;
        betas_[row] += steps[c][0];
        moved += steps[c] * steps[c];
      }
      for (int i = 0; i < length_; i += kStep) {
        Pack<float> sum = load(image_ + i);
        for (int c = 0; c < kChunk; ++c) sum += steps[c] * load(columns[c] + i);
        store(image_ + i, sum);
      }
    }
    return moved[0];
  }

  float schur() const {
    Pack<float> explained{};
    for (int i = 0; i < length_; i += kStep) explained += load(betas_ + i) * load(image_ + i);
    return 1 - add_lanes<float>(explained);
  }

  /// Makes the image its row and column of W, and returns their squared change.
  float accept(int size) {
    constexpr float kTiny = 1e-15F;  // products of smaller entries would be slow subnormals
    float* column = w_ + own_ * stride_;
    image_[own_] = 1;
    Pack<float> squares{};
    for (int i = 0; i < length_; i += kStep) {
      const Pack<float> fresh = load(image_ + i), change = fresh - load(column + i);
      squares += change * change;
      store(column + i, magnitude(fresh) > kTiny ? fresh : Pack<float>{});
    }
    for (int i = 0; i < size; ++i) w_[own_ + i * stride_] = column[i];
    return add_lanes<float>(squares);
  }

 private:
  static constexpr int kStep = kLanes<float>, kChunk = 4;

#ifdef __AVX512F__
  static Pack<float> smaller(Pack<float> a, Pack<float> b) {
    return _mm512_maskz_min_ps(0xFFFF, a, b);
  }
  static Pack<float> larger(Pack<float> a, Pack<float> b) {
    return _mm512_maskz_max_ps(0xFFFF, a, b);
  }
#elif defined(__AVX2__)
  static Pack<float> smaller(Pack<float> a, Pack<float> b) { return _mm256_min_ps(a, b); }
  static Pack<float> larger(Pack<float> a, Pack<float> b) { return _mm256_max_ps(a, b); }
#else
  static Pack<float> smaller(Pack<float> a, Pack<float> b) { return a < b ? a : b; }
  static Pack<float> larger(Pack<float> a, Pack<float> b) { return a > b ? a : b; }
#endif

  /// The list is filled up with the column's own row, whose coefficient is always 0.
  template <class Bits>
  void list(const Bits& bits_at) {
    count_ = 0;
    for (int i = 0; i < length_; i += kStep) {
#ifdef __AVX512F__
      const auto bits = static_cast<__mmask16>(bits_at(i));
      const Pack<int> rows = i + Pack<int>{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
      store(rows_ + count_, Pack<int>(_mm512_maskz_compress_epi32(bits, __m512i(rows))));
      count_ += __builtin_popcount(bits);
#else
      for (unsigned bits = bits_at(i); bits != 0; bits &= bits - 1)
        rows_[count_++] = i + __builtin_ctz(bits);
#endif
    }
    for (int c = 0; c < kChunk; ++c) rows_[count_ + c] = own_;
  }

  std::ptrdiff_t stride_;
  int length_;
  float* w_;
  const float *centres_, *widths_;
  float* betas_;
  int own_, count_ = 0;
  alignas(64) float image_[kMostSmall];
  int rows_[kMostSmall + 16];
};

inline float small_sweep(const SmallArrays& problem, float reduction, float floor,
                         float least_schur) {
  constexpr int kMostPasses = 30;
  float change = 0;
  for (int j = 0; j < problem.size; ++j) {
    SmallColumn column(problem, j);
    const float first = column.pass(),
                enough = reduction * first > floor ? reduction * first : floor;
    float moved = first;
    for (int passes = 1; moved > enough && passes < kMostPasses; ++passes) moved = column.pass();
    const float schur = problem.schurs[j] = column.schur();
    if (!(schur > least_schur)) return __builtin_inff();
    change += column.accept(problem.size) / schur;
  }
  return change;
}

/// The logarithm of a product of pivots, with few calls of log().
class LogProduct {
 public:
  void take(double pivot) {
    product_ *= pivot;
    if (product_ > 1e-100 && product_ < 1e100) return;
    sum_ = value();
    product_ = 1;
  }
  double value() const { return sum_ + __builtin_log(product_); }

 private:
  double sum_ = 0, product_ = 1;
};

/// Subtracts pivot * pivot' * inverse from columns `first` on, from about the diagonal down.
inline void eliminate_below(int size, std::ptrdiff_t stride, const double* pivot, double inverse,
                            int first, double* matrix) {
  constexpr int kStep = kLanes<double>;
  for (int i = first / kStep * kStep; i < size; i += kStep) {
    const Pack<double> scaled = inverse * load(pivot + i);
    const int last = i + kStep < size ? i + kStep : size;
    for (int j = first; j < last; ++j)
      store(matrix + j * stride + i, load(matrix + j * stride + i) - pivot[j] * scaled);
  }
}

inline double small_log_determinant(int size, int stride, double* matrix) {
  LogProduct determinant;
  for (int k = 0; k < size; ++k) {
    const double* pivot = matrix + std::ptrdiff_t{k} * stride;
    if (!(pivot[k] > 0)) return __builtin_nan("");
    determinant.take(pivot[k]);
    eliminate_below(size, stride, pivot, 1 / pivot[k], k + 1, matrix);
  }
  return determinant.value();
}

/// By the sweep operator (Goodnight, 1979), on the lower triangle.
inline double small_invert(int size, int stride, double* matrix) {
  const auto at = [&](std::ptrdiff_t i, std::ptrdiff_t j) -> double& {
    return matrix[i + j * stride];
  };
  LogProduct determinant;
  alignas(64) double pivot[kMostSmall] = {};
  for (int k = 0; k < size; ++k) {
    for (int i = 0; i < k; ++i) pivot[i] = at(k, i);
    for (int i = k; i < size; ++i) pivot[i] = at(i, k);
    if (!(pivot[k] > 0)) return __builtin_nan("");
    determinant.take(pivot[k]);
    const double inverse = 1 / pivot[k];
    eliminate_below(size, stride, pivot, inverse, 0, matrix);
    for (int i = 0; i < k; ++i) at(k, i) = inverse * pivot[i];
    for (int i = k; i < size; ++i) at(i, k) = inverse * pivot[i];
    at(k, k) = -inverse;
  }
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i) at(j, i) = at(i, j) = -at(i, j);
  }
  return determinant.value();
}

}  // namespace
}  // namespace graphopt::detail
