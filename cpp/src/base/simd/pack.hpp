// One register of numbers, at the width of the instruction set that this file is compiled for.
//
// Everything in this folder has internal linkage and uses no library templates, so that no wide
// instruction can leak into code that other files call.
#pragma once

#include <cstddef>

#ifdef __SSE2__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace graphopt::detail {
namespace {

#ifdef __AVX512F__
constexpr int kPackBytes = 64;
#elif defined(__AVX2__)
constexpr int kPackBytes = 32;
#else
constexpr int kPackBytes = 16;
#endif

template <class T, int Bytes>
struct PackOf {
  // NOLINTBEGIN(modernize-use-using): GCC ignores these attributes on a dependent alias
  typedef T Type __attribute__((vector_size(Bytes)));
  typedef T Unaligned __attribute__((vector_size(Bytes), aligned(sizeof(T)), may_alias));
  // NOLINTEND(modernize-use-using)
};

template <class T, int Bytes = kPackBytes>
using Pack = typename PackOf<T, Bytes>::Type;

template <class T>
constexpr int kLanes = kPackBytes / sizeof(T);

template <class T, int Bytes = kPackBytes>
Pack<T, Bytes> load(const T* from) {
  return *reinterpret_cast<const typename PackOf<T, Bytes>::Unaligned*>(from);
}

template <class T, int Bytes = kPackBytes>
void store(T* to, Pack<T, Bytes> value) {
  *reinterpret_cast<typename PackOf<T, Bytes>::Unaligned*>(to) = value;
}

/// One register of doubles from numbers of either type.
template <class T>
Pack<double> load_as_double(const T* from) {
  // GCC splits the generic conversion into halves.
#ifdef __AVX512F__
  if constexpr (sizeof(T) == 4) return _mm512_maskz_cvtps_pd(0xFF, _mm256_loadu_ps(from));
#elif defined(__AVX2__)
  if constexpr (sizeof(T) == 4) return _mm256_cvtps_pd(_mm_loadu_ps(from));
#endif
  return __builtin_convertvector((load<T, kLanes<double> * sizeof(T)>(from)), Pack<double>);
}

template <class T>
Pack<T> broadcast(T value) {
  return value - Pack<T>{};
}

template <class V>
V magnitude(V x) {
  return x > -x ? x : -x;
}

template <class T, int Bytes = kPackBytes>
T add_lanes(Pack<T, Bytes> x) {
  if constexpr (Bytes == 2 * sizeof(T)) {
    return x[0] + x[1];
  } else {
    Pack<T, Bytes / 2> halves[2];
    __builtin_memcpy(halves, &x, Bytes);
    return add_lanes<T, Bytes / 2>(halves[0] + halves[1]);
  }
}

/// A bit for each lane in which a <= b fails.
template <class T>
unsigned lanes_above(Pack<T> a, Pack<T> b) {
#ifdef __AVX512F__
  if constexpr (sizeof(T) == 4) return _mm512_cmp_ps_mask(a, b, _CMP_NLE_UQ);
  if constexpr (sizeof(T) == 8) return _mm512_cmp_pd_mask(a, b, _CMP_NLE_UQ);
#elif defined(__AVX2__)
  if constexpr (sizeof(T) == 4) return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_NLE_UQ));
  if constexpr (sizeof(T) == 8) return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_NLE_UQ));
#elif defined(__SSE2__)
  if constexpr (sizeof(T) == 4) return _mm_movemask_ps(_mm_cmpnle_ps(a, b));
  if constexpr (sizeof(T) == 8) return _mm_movemask_pd(_mm_cmpnle_pd(a, b));
#elif defined(__aarch64__)
  if constexpr (sizeof(T) == 4)
    return vaddvq_u32(vbicq_u32(uint32x4_t{1, 2, 4, 8}, vcleq_f32(a, b)));
  if constexpr (sizeof(T) == 8) return vaddvq_u64(vbicq_u64(uint64x2_t{1, 2}, vcleq_f64(a, b)));
#else
  unsigned bits = 0;
  for (int lane = 0; lane < kLanes<T>; ++lane) bits |= (a[lane] <= b[lane] ? 0U : 1U) << lane;
  return bits;
#endif
}

/// Transposes a square of 32 bytes a side.
template <class T>
void transpose_square(const T* from, std::ptrdiff_t from_stride, T* to, std::ptrdiff_t to_stride) {
  constexpr int kSide = 32 / sizeof(T);
#ifdef __AVX2__
  // Each register pairs half a column with the same half of the column kSide / 2 further on.
  for (int half = 0; half < 2; ++half) {
    const T* in = from + half * kSide / 2;
    T* out = to + half * kSide / 2 * to_stride;
    if constexpr (sizeof(T) == 4) {
      __m256 r[4];
      for (int k = 0; k < 4; ++k) {
        r[k] = _mm256_loadu2_m128(in + (k + 4) * from_stride, in + k * from_stride);
      }
      const __m256 a = _mm256_unpacklo_ps(r[0], r[1]);
      const __m256 b = _mm256_unpacklo_ps(r[2], r[3]);
      const __m256 c = _mm256_unpackhi_ps(r[0], r[1]);
      const __m256 d = _mm256_unpackhi_ps(r[2], r[3]);
      _mm256_storeu_ps(out, _mm256_shuffle_ps(a, b, 0x44));
      _mm256_storeu_ps(out + to_stride, _mm256_shuffle_ps(a, b, 0xEE));
      _mm256_storeu_ps(out + 2 * to_stride, _mm256_shuffle_ps(c, d, 0x44));
      _mm256_storeu_ps(out + 3 * to_stride, _mm256_shuffle_ps(c, d, 0xEE));
    } else {
      const __m256d a = _mm256_loadu2_m128d(in + 2 * from_stride, in);
      const __m256d b = _mm256_loadu2_m128d(in + 3 * from_stride, in + from_stride);
      _mm256_storeu_pd(out, _mm256_unpacklo_pd(a, b));
      _mm256_storeu_pd(out + to_stride, _mm256_unpackhi_pd(a, b));
    }
  }
#elif defined(__aarch64__)
  // By quarters, whose columns each fill a register.
  for (int quarter = 0; quarter < 4; ++quarter) {
    const int i = quarter / 2 * kSide / 2, j = quarter % 2 * kSide / 2;
    const T* in = from + i + j * from_stride;
    T* out = to + j + i * to_stride;
    const Pack<T> a = load(in), b = load(in + from_stride);
    if constexpr (sizeof(T) == 4) {
      const Pack<T> c = load(in + 2 * from_stride), d = load(in + 3 * from_stride);
      const float32x4x2_t even = vzipq_f32(a, c), odd = vzipq_f32(b, d);
      for (int k = 0; k < 2; ++k) {
        vst1q_f32(out + 2 * k * to_stride, vzip1q_f32(even.val[k], odd.val[k]));
        vst1q_f32(out + (2 * k + 1) * to_stride, vzip2q_f32(even.val[k], odd.val[k]));
      }
    } else {
      vst1q_f64(out, vzip1q_f64(a, b));
      vst1q_f64(out + to_stride, vzip2q_f64(a, b));
    }
  }
#else
  for (int i = 0; i < kSide; ++i) {
    for (int j = 0; j < kSide; ++j) to[j + i * to_stride] = from[i + j * from_stride];
  }
#endif
}

}  // namespace
}  // namespace graphopt::detail
